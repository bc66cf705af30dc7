/** Searches for the input values under which the most flip-flops copy another one. */
import type { ProgressReporter } from "../../../core/compute/atpg/job-pool.js";
import {
  constantCode,
  copiedInput,
  copiesUnder,
  evaluateCopies,
  SEVERAL,
} from "../../../core/compute/circuit/copies.js";
import { bitIndex } from "../../../core/compute/circuit/logic-model.js";
import type { LogicModel, StoredBit } from "../../../core/compute/circuit/logic-model.js";
import { heldInShift, shiftModeOf } from "../../../core/compute/circuit/mode.js";
import type { Random } from "../../../core/compute/random.js";
import { testerPorts } from "../../../core/compute/scan/inspect.js";
import type { Bit } from "../../../core/model/logic.js";
import type { ScanElement } from "../../../core/model/scan-plan.js";
import type { Protocol } from "../../../core/model/test-rules.js";
import { freePaths } from "./paths.js";

/** Up to this many inputs, every vector is tried. */
const EXHAUSTIVE_PORTS = 12;
/** For more, the search evaluates this many gates, or vectors, whichever ends it first. */
const MOST_GATES = 4e8;
const MOST_VECTORS = 40_000;
/** Steps without a gain, for each input, before the search starts again from a random vector. */
const PATIENCE = 8;

export class VectorSearch {
  /** The free inputs that reach a flip-flop, by gate. */
  private readonly ports: (readonly [gate: number, reference: string])[];
  private readonly gates: Int32Array;
  private readonly codes: Int32Array;
  private readonly bits: (StoredBit | undefined)[];
  private readonly vertexOfGate: Map<number | undefined, number>;

  /** An absent element, or one of several bits, is neither free nor the source of a free one. */
  constructor(
    private readonly logic: LogicModel,
    protocol: Protocol,
    private readonly elements: readonly (ScanElement | undefined)[],
    reserved: readonly string[],
  ) {
    const { size, faninStart, fanin } = logic.circuit;
    this.codes = copiesUnder(logic.circuit, shiftModeOf(logic, protocol).values);
    this.bits = elements.map((each) =>
      each?.bits === 1 ? logic.bits[bitIndex(logic, each.instance, 0)] : undefined,
    );
    this.vertexOfGate = new Map(this.bits.map((bit, vertex) => [bit?.output, vertex]));
    const isRead = new Uint8Array(size);
    for (const bit of this.bits) if (bit) isRead[bit.next] = 1;
    for (let gate = size - 1; gate >= 0; gate--)
      for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
        isRead[fanin[edge]] |= isRead[gate];
    const taken = new Set([
      ...heldInShift(protocol).keys(),
      ...protocol.clocks.map(({ port }) => port),
      ...reserved,
    ]);
    this.ports = [...testerPorts(logic)].filter(([gate, port]) => isRead[gate] && !taken.has(port));
    const varies = new Uint8Array(size);
    for (const [gate] of this.ports) varies[gate] = 1;
    for (let gate = 0; gate < size; gate++)
      for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
        varies[gate] |= varies[fanin[edge]];
    this.gates = this.codes.map((_, gate) => gate).filter((gate) => isRead[gate] && varies[gate]);
  }

  /** The best vector found, with only the inputs that its paths need. */
  async search(
    random: Random,
    progress: ProgressReporter,
  ): Promise<{ vector: Map<string, Bit>; paths: number[][] }> {
    const count = this.ports.length;
    const exhaustive = count <= EXHAUSTIVE_PORTS;
    const trials = exhaustive
      ? 2 ** count
      : Math.min(MOST_VECTORS, Math.ceil(MOST_GATES / this.gates.length));
    let best = { values: [] as number[], paths: Infinity };
    let current = best;
    for (let trial = 0, stale = Infinity; trial < trials; trial++, stale++) {
      let values = this.ports.map((_, port) => (trial >> port) & 1);
      if (!exhaustive && stale > PATIENCE * count) {
        values = [...random.bits(count)];
        current = { values, paths: Infinity };
      } else if (!exhaustive) {
        values = current.values.slice();
        do values[random.below(count)] ^= 1;
        while (random.below(2));
      }
      const paths = freePaths(this.parentsUnder(values)).length;
      if (paths < current.paths) stale = 0;
      if (paths <= current.paths) current = { values, paths };
      if (paths < best.paths) best = { values, paths };
      await progress(trial, trials, "vectors tried");
    }
    let { values } = best;
    for (const port of values.keys()) {
      const without = values.with(port, SEVERAL);
      if (freePaths(this.parentsUnder(without)).length <= best.paths) values = without;
    }
    const needed = this.ports.flatMap(([, port], at) =>
      values[at] < 0 ? [] : [[port, values[at] as Bit] as const],
    );
    return { vector: new Map(needed), paths: freePaths(this.parentsUnder(values)) };
  }

  private parentsUnder(values: readonly number[]): Int32Array {
    const { codes, elements } = this;
    this.ports.forEach(
      ([gate], at) => (codes[gate] = values[at] < 0 ? SEVERAL : constantCode(values[at])),
    );
    evaluateCopies(this.logic.circuit, this.gates, codes);
    return new Int32Array(elements.length).map((_, vertex) => {
      const bit = this.bits[vertex];
      const parent = bit && this.vertexOfGate.get(copiedInput(codes[bit.next]));
      if (parent === undefined || parent === vertex) return -1;
      const [from, to] = [elements[parent]!, elements[vertex]!];
      return from.clock === to.clock && from.edge === to.edge ? parent : -1;
    });
  }
}
