/** Finding, creating and pruning I-paths (Lin, sections 5.2 and 8.4.1). */
import { addToGroup } from "scanloom/sdk/math";
import { OPEN, type Bit } from "scanloom/sdk/netlist";
import { cellsOnPath } from "../design/conflicts.js";
import { isAdded, NO_CELL, registerAt, type DataPath, type Register } from "../model/data-path.js";
import type { IPath, Partition } from "../model/self-test.js";

/** The search is exponential, so it stops at these. Short paths are found first. */
const MAXIMUM_PATHS_PER_PORT = 32;
const MAXIMUM_STEPS_PER_PORT = 512;
const MAXIMUM_INNER_REGISTERS = 2;
const MAXIMUM_CREATED_PATHS = 4;

export type Port = Pick<IPath, "direction" | "kernel" | "port">;
type Hop = IPath["hops"][number];

/** One data input of a register or switch, with the position of each net that it reads. */
interface Reader extends Hop {
  readonly bits: Map<number, number>;
}

interface Trail {
  readonly hops: readonly Hop[];
  readonly registers: readonly number[];
  readonly nets: readonly number[];
  readonly inverted: readonly boolean[];
}

export class PathFinder {
  /** A search has stopped at its limit. */
  wasCutShort = false;
  private readonly path: DataPath;
  private readonly inner: Set<number>;
  private readonly readers = new Map<number, Reader[]>();

  constructor(private readonly partition: Partition) {
    this.path = partition.dataPath;
    this.inner = new Set(partition.kernels.flatMap(({ cells }) => cells));
    this.path.cells.forEach((cell, index) => {
      if (cell.kind === "switch")
        cell.inputs.forEach((nets, input) =>
          this.addReader({ cell: index, input: input as Bit }, nets),
        );
      else if (cell.kind === "register" && cell.duty !== "generate" && !this.inner.has(index))
        this.addReader({ cell: index }, cell.inputs);
    });
  }

  netsOf({ direction, kernel, port }: Port): readonly number[] {
    return this.partition.kernels[kernel][direction === "drive" ? "inputs" : "outputs"][port].nets;
  }

  /** Records a path at each register that it meets, and goes on through it. */
  find(port: Port): IPath[] {
    const paths: IPath[] = [];
    const nets = this.netsOf(port);
    const trails: Trail[] = [{ hops: [], registers: [], nets, inverted: nets.map(() => false) }];
    for (const [at, { hops, registers, inverted: before, nets: reached }] of trails.entries()) {
      if (at >= MAXIMUM_STEPS_PER_PORT || paths.length >= MAXIMUM_PATHS_PER_PORT) {
        this.wasCutShort = true;
        break;
      }
      const steps = port.direction === "drive" ? this.stepsBack(reached) : this.stepsOn(reached);
      for (const { hop, bits, onward } of steps) {
        if (hops.some(({ cell }) => cell === hop.cell)) continue;
        const cell = this.path.cells[hop.cell];
        if (cell.kind !== "register") {
          trails.push({ hops: [...hops, hop], registers, nets: onward, inverted: before });
          continue;
        }
        const inverted = reached.map(
          (net, index) => before[index] !== (this.path.invertedNet[net] === 1),
        );
        const ends = bits.map((bit, index) => ({ bit, inverted: inverted[index] }));
        if (!cell.kept) paths.push({ ...port, end: hop.cell, hops, registers, bits: ends });
        const passes = this.partition.passesRegisters && !isAdded(cell) && cell.duty !== "generate";
        if (!passes || registers.length >= MAXIMUM_INNER_REGISTERS) continue;
        trails.push({
          hops: [...hops, hop],
          registers: [...registers, hop.cell],
          nets: onward,
          inverted: bits.map((bit, index) => inverted[index] !== cell.flipFlops[bit].inverts),
        });
      }
    }
    return paths;
  }

  /** Paths through a new multiplexer. The candidates differ in how many other paths use them. */
  create(port: Port, uses: ReadonlyMap<number, number>): IPath[] {
    const width = this.netsOf(port).length;
    const fits = (register: Register): boolean =>
      register.width >= width &&
      register.width < 2 * width &&
      !register.kept &&
      !isAdded(register) &&
      (port.direction === "drive" || register.duty !== "generate");
    const byUses = new Map<number, number>();
    this.path.cells.forEach((cell, index) => {
      const count = uses.get(index) ?? 0;
      if (cell.kind === "register" && fits(cell) && !this.inner.has(index) && !byUses.has(count))
        byUses.set(count, index);
    });
    const candidates = [...byUses].sort(([a], [b]) => a - b).slice(0, MAXIMUM_CREATED_PATHS);
    return candidates.map(([, end]) => createdPath(port, end, width));
  }

  /** A flip-flop's two outputs carry the same bit. */
  private signalOf(net: number): number {
    const cell = this.path.cells[this.path.cellOfNet[net]];
    return cell?.kind === "register" ? cell.outputs[this.path.bitOfNet[net]] : net;
  }

  private addReader(hop: Hop, nets: readonly number[]): void {
    const bits = new Map(nets.map((net, bit) => [this.signalOf(net), bit]));
    for (const signal of bits.keys()) addToGroup(this.readers, signal, { ...hop, bits });
  }

  /** The word must come whole from one cell, and a switch must not merge any of its bits. */
  private stepsBack(nets: readonly number[]): { hop: Hop; bits: number[]; onward: number[] }[] {
    const index = this.path.cellOfNet[nets[0]] ?? NO_CELL;
    const cell = this.path.cells[index];
    if (!cell || cell.kind === "logic" || this.inner.has(index)) return [];
    if (nets.some((net) => this.path.cellOfNet[net] !== index)) return [];
    const bits = nets.map((net) => this.path.bitOfNet[net]);
    if (cell.kind === "register")
      return [{ hop: { cell: index }, bits, onward: bits.map((bit) => cell.inputs[bit] ?? OPEN) }];
    return ([0, 1] as const).flatMap((input) => {
      const onward = bits.map((bit) => cell.inputs[input][bit]);
      const merges = new Set(onward).size !== new Set(nets).size;
      return merges ? [] : { hop: { cell: index, input }, bits, onward };
    });
  }

  private stepsOn(nets: readonly number[]): { hop: Hop; bits: number[]; onward: number[] }[] {
    const signals = nets.map((net) => this.signalOf(net));
    if (signals.includes(OPEN)) return [];
    return (this.readers.get(signals[0]) ?? [])
      .filter(({ bits }) => signals.every((signal) => bits.has(signal)))
      .map(({ bits: positions, ...hop }) => {
        const bits = signals.map((signal) => positions.get(signal)!);
        const { outputs } = registerAt(this.path, hop.cell);
        return { hop, bits, onward: bits.map((bit) => outputs[bit] ?? OPEN) };
      });
  }
}

export function createdPath(port: Port, end: number, width: number): IPath {
  const bits = Array.from({ length: width }, (_, bit) => ({ bit, inverted: false }));
  return { ...port, end, hops: [], registers: [], bits, created: true };
}

/** By cell: the number of paths that use it. */
export function countUses(paths: readonly IPath[]): Map<number, number> {
  const uses = new Map<number, number>();
  for (const cell of paths.flatMap(cellsOnPath)) uses.set(cell, (uses.get(cell) ?? 0) + 1);
  return uses;
}

/**
 * Of the paths of one port, drops each that has all the cells of another, and all but one of those
 * that differ only in an end that nothing else uses.
 */
export function prunePaths(
  path: DataPath,
  paths: readonly IPath[],
  uses: ReadonlyMap<number, number>,
): IPath[] {
  const isPrivate = ({ end }: IPath): boolean => uses.get(end) === 1 && !registerAt(path, end).duty;
  const isWithin = (small: IPath, large: IPath): boolean =>
    small.hops.every(({ cell }) => large.hops.some((hop) => hop.cell === cell));
  const isAlike = (one: IPath, other: IPath): boolean =>
    one.hops.length === other.hops.length &&
    isPrivate(one) &&
    isPrivate(other) &&
    registerAt(path, one.end).width === registerAt(path, other.end).width;
  const replaces = (other: IPath, own: IPath): boolean =>
    isWithin(other, own) && (other.end === own.end || isAlike(other, own));
  return paths.filter((own, index) => !paths.slice(0, index).some((other) => replaces(other, own)));
}
