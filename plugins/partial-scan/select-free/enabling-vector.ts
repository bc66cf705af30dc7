/** Searches for the input values under which the most flip-flops copy another one. */
import {
  bitIndex,
  constantCode,
  copiedInput,
  copiesUnder,
  evaluateCopies,
  heldInShift,
  logicInShift,
  markFanin,
  markFanout,
  SEVERAL,
  testerPorts,
} from "scanloom/sdk/circuit";
import type { LogicModel, StoredBit } from "scanloom/sdk/circuit";
import type { Random } from "scanloom/sdk/math";
import type { Bit } from "scanloom/sdk/netlist";
import type { ProgressReporter } from "scanloom/sdk/plugin";
import type { Protocol, ScanElement } from "scanloom/sdk/test";
import { chipPinsOf } from "scanloom/sdk/test";
import { pathCount } from "./paths.js";

/** Up to this many inputs, every vector is tried. */
const EXHAUSTIVE_PORTS = 12;
/** For more, the search evaluates this many gates, flip-flops or vectors, whichever ends it first. */
const MAXIMUM_GATES = 4e8;
const MAXIMUM_FLIP_FLOPS = 2e8;
const MAXIMUM_VECTORS = 40_000;
/** Steps without a gain, for each input, before the search starts again from a random vector. */
const PATIENCE = 8;
/** The search ends once this many starts have led to the same best count. */
const AGREEING_STARTS = 8;
/** The vectors kept of those that tie for the best count. */
const MAXIMUM_TIES = 16;

/** A vector has a value for each port: 0, 1, or `SEVERAL` where it leaves the port free. */
export class VectorSearch {
  /** The free inputs that reach a flip-flop, by gate. */
  private readonly ports: (readonly [gate: number, reference: string])[];
  private readonly gates: Int32Array;
  private readonly codes: Int32Array;
  private readonly held: Uint8Array;
  readonly bits: (StoredBit | undefined)[];
  /** By gate: the one of `bits` whose output it is, or -1. */
  readonly vertexOfGate: Int32Array;

  /** An absent element, or one of several bits, is neither free nor the source of a free one. */
  constructor(
    readonly logic: LogicModel,
    protocol: Protocol,
    private readonly elements: readonly (ScanElement | undefined)[],
    reserved: readonly string[],
  ) {
    const { size } = logic.circuit;
    this.held = logicInShift(logic, protocol).values;
    this.codes = copiesUnder(logic.circuit, this.held);
    this.bits = elements.map((each) =>
      each?.bits === 1 ? logic.bits[bitIndex(logic, each.instance, 0)] : undefined,
    );
    this.vertexOfGate = new Int32Array(size).fill(-1);
    this.bits.forEach((bit, vertex) => bit && (this.vertexOfGate[bit.output] = vertex));
    const isRead = new Uint8Array(size);
    for (const bit of this.bits) if (bit) isRead[bit.next] = 1;
    markFanin(logic.circuit, isRead);
    const clocks = protocol.clocks.map(({ port }) => port);
    const contested = chipPinsOf(protocol).outputEnables.keys();
    const taken = new Set([...heldInShift(protocol).keys(), ...clocks, ...contested, ...reserved]);
    this.ports = [...testerPorts(logic)].filter(([gate, port]) => isRead[gate] && !taken.has(port));
    const varies = new Uint8Array(size);
    for (const [gate] of this.ports) varies[gate] = 1;
    markFanout(logic.circuit, varies);
    this.gates = this.codes.map((_, gate) => gate).filter((gate) => isRead[gate] && varies[gate]);
  }

  /** A sample of the best vectors found. */
  async search(random: Random, progress: ProgressReporter): Promise<number[][]> {
    const count = this.ports.length;
    const exhaustive = count <= EXHAUSTIVE_PORTS;
    const affordable = Math.min(
      MAXIMUM_GATES / this.gates.length,
      MAXIMUM_FLIP_FLOPS / this.bits.length,
    );
    const trials = exhaustive ? 2 ** count : Math.ceil(Math.min(MAXIMUM_VECTORS, affordable));
    let current = { values: [] as number[], paths: Infinity };
    let best = { ties: [] as number[][], paths: Infinity, met: 0, starts: 0 };
    for (let trial = 0, stale = Infinity; trial < trials; trial++, stale++) {
      let values = this.ports.map((_, port) => (trial >> port) & 1);
      if (!exhaustive && stale > PATIENCE * count) {
        if (current.paths === best.paths && ++best.starts >= AGREEING_STARTS) break;
        values = [...random.bits(count)];
        current = { values, paths: Infinity };
      } else if (!exhaustive) {
        values = current.values.slice();
        do values[random.below(count)] ^= 1;
        while (random.below(2));
      }
      const paths = pathCount(this.parentsUnder(values));
      if (paths < current.paths) stale = 0;
      if (paths <= current.paths) current = { values, paths };
      if (paths < best.paths) best = { ties: [], paths, met: 0, starts: 0 };
      if (paths === best.paths) {
        const place = best.met++ < MAXIMUM_TIES ? best.ties.length : random.below(best.met);
        if (place < MAXIMUM_TIES) best.ties[place] = values;
      }
      await progress(trial, trials, "vectors tried");
    }
    return best.ties;
  }

  /** The vector with only the inputs that its paths need. */
  relaxed(vector: readonly number[]): readonly number[] {
    const paths = pathCount(this.parentsUnder(vector));
    return vector.reduce<readonly number[]>((values, _, port) => {
      const without = values.with(port, SEVERAL);
      return pathCount(this.parentsUnder(without)) <= paths ? without : values;
    }, vector);
  }

  byPort(values: readonly number[]): Map<string, Bit> {
    const all = this.ports.map(([, port], at) => [port, values[at] as Bit] as const);
    return new Map(all.filter((_, at) => values[at] !== SEVERAL));
  }

  /** The value of each input gate in shift. */
  heldBy(values: readonly number[]): Uint8Array {
    const held = this.held.slice();
    this.ports.forEach(([gate], at) => (held[gate] = values[at]));
    return held;
  }

  parentsUnder(values: readonly number[]): Int32Array {
    const { codes } = this;
    this.ports.forEach(
      ([gate], at) => (codes[gate] = values[at] < 0 ? SEVERAL : constantCode(values[at])),
    );
    evaluateCopies(this.logic.circuit, this.gates, codes);
    return this.parentsIn(codes);
  }

  /** The flip-flop that each one copies, or -1. */
  parentsIn(codes: Int32Array): Int32Array {
    const { elements, bits, vertexOfGate } = this;
    const parents = new Int32Array(bits.length).fill(-1);
    for (let vertex = 0; vertex < bits.length; vertex++) {
      const bit = bits[vertex];
      const source = bit ? copiedInput(codes[bit.next]) : -1;
      const parent = source < 0 ? -1 : vertexOfGate[source];
      if (parent < 0 || parent === vertex) continue;
      const [from, to] = [elements[parent]!, elements[vertex]!];
      if (from.clock === to.clock && from.edge === to.edge) parents[vertex] = parent;
    }
    return parents;
  }
}
