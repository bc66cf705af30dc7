/** A design as self-test sees it: cells that are all under control in test mode. */
import { logicInShift, logicModelOf, type HeldLogic } from "scanloom/sdk/circuit";
import { groupBy } from "scanloom/sdk/math";
import { derived, type Bit, type Netlist } from "scanloom/sdk/netlist";
import type { Protocol } from "scanloom/sdk/test";

/** How a stored bit is loaded. */
export interface FlipFlop {
  readonly instance: number;
  readonly state: number;
  readonly dataPin: string;
  /** It stores the inverse of `dataPin`. */
  readonly inverts: boolean;
  /** Pins to hold so that it loads in every clock: enables, scan enables, synchronous resets. */
  readonly ties: ReadonlyMap<string, Bit>;
}

export interface Register {
  readonly kind: "register";
  readonly name: string;
  readonly width: number;
  /** Lowest bit first; none in a register that is added for the test. */
  readonly flipFlops: readonly FlipFlop[];
  /** The nets it loads; none if it only generates. */
  readonly inputs: readonly number[];
  /** A net of each bit, or `OPEN`. An added register stands in for these nets in test mode. */
  readonly outputs: readonly number[];
  /** What it must be able to do because it lies at the boundary. */
  readonly duty?: "generate" | "compress";
  /** The user does not allow it a test function. */
  readonly kept?: boolean;
}

/** Two-way multiplexers whose select the controller takes over. */
export interface Switch {
  readonly kind: "switch";
  readonly name: string;
  readonly instances: readonly number[];
  readonly select: number;
  readonly inputs: readonly [readonly number[], readonly number[]];
  readonly outputs: readonly number[];
}

export interface Block {
  readonly kind: "logic";
  readonly name: string;
  readonly instances: readonly number[];
  readonly inputs: readonly number[];
}

export type PathCell = Register | Switch | Block;

/** In `cellOfNet`: the net is constant during the test, or nothing reads it. */
export const NO_CELL = -1;

export interface DataPath {
  readonly netlist: Netlist;
  /** The ports that the tester holds are all among its `constants` and `resets`. */
  readonly protocol: Protocol;
  readonly cells: readonly PathCell[];
  /** By net: the cell that drives it, which of that cell's outputs it is, and whether inverted. */
  readonly cellOfNet: Int32Array;
  readonly bitOfNet: Int32Array;
  readonly invertedNet: Uint8Array;
}

export function registerAt({ cells }: Pick<DataPath, "cells">, cell: number): Register {
  return cells[cell] as Register;
}

/** Whether it is a register that is added for the test. */
export function isAdded(cell: PathCell): boolean {
  return cell.kind === "register" && cell.flipFlops.length === 0;
}

/** Appends a register for the test, and returns its cell. */
export function addRegister(
  cells: PathCell[],
  register: Pick<Register, "name" | "width"> & Partial<Register>,
): number {
  return cells.push({ kind: "register", flipFlops: [], inputs: [], outputs: [], ...register }) - 1;
}

export function instancesOf(cell: PathCell): readonly number[] {
  return cell.kind === "register" ? cell.flipFlops.map(({ instance }) => instance) : cell.instances;
}

/** The nets by the cell that drives them, without repeats or constants. */
export function netsBySource(
  { cellOfNet }: DataPath,
  nets: Iterable<number>,
): Map<number, number[]> {
  const driven = [...new Set(nets)].filter((net) => net >= 0 && cellOfNet[net] !== NO_CELL);
  return groupBy(driven, (net) => cellOfNet[net]);
}

/** The data nets that a cell reads, by the cell that drives them. */
export function sourcesOf(path: DataPath, cell: PathCell): Map<number, number[]> {
  return netsBySource(path, cell.kind === "switch" ? cell.inputs.flat() : cell.inputs);
}

/** What the design's logic reduces to under the ports that are held during the self-test. */
export const logicInTest = derived(
  ({ netlist, protocol }: Pick<DataPath, "netlist" | "protocol">): HeldLogic =>
    logicInShift(logicModelOf(netlist), protocol),
);
