/** Which unscanned flip-flops keep faults from having a test. */
import { JobRunner } from "scanloom/sdk/atpg";
import { evaluateCircuit } from "scanloom/sdk/circuit";
import { sumOf } from "scanloom/sdk/math";
import { X } from "scanloom/sdk/netlist";
import { FaultResponses } from "scanloom/sdk/simulation";
import { FrameMaker } from "../frames/frame-maker.js";
import type { Reach } from "../frames/reach.js";

const RANDOM_CYCLES = 256;
const WITNESS_CONFLICTS = 1000;
/** Scanning what such a flip-flop reads is likely to serve it too. */
const SHARE_WITHOUT_LOOP = 0.3;
const SHARE_BEHIND_UNKNOWN = 0.1;

/** What a fault's test under full scan asks of the flip-flops, which are vertices of the graph. */
interface Demand {
  readonly values: readonly (readonly [vertex: number, value: number])[];
  /** The flip-flops that capture the error; -1 for a port. */
  readonly receivers: readonly number[];
}

export class Blame {
  private readonly demands = new Map<number, Demand | undefined>();
  /** By state of the model; -1 for a flip-flop that is no vertex. */
  private readonly vertices: number[];

  constructor(
    private readonly reach: Reach,
    private readonly scannable: ReadonlySet<number>,
    /** The clocks that a test needs when all that can be scanned is. */
    private readonly frames: number,
  ) {
    const { model, graph } = reach;
    const vertexOf = new Map(graph.instances.map((instance, vertex) => [instance, vertex]));
    this.vertices = [...model.bits].map(
      (bit) => vertexOf.get(model.logic.bits[bit].instance) ?? -1,
    );
  }

  /**
   * By vertex: its share of the missed faults. Each fault is shared among the flip-flops that its
   * test must set or see, and more goes to those that random loads seldom bring to the value.
   */
  sharesOf(scanned: ReadonlySet<number>, missed: readonly number[]): Float64Array {
    const { graph } = this.reach;
    this.findDemands(missed.filter((fault) => !this.demands.has(fault)));
    const counts = this.valueCounts(scanned);
    const isUnknown = (vertex: number): boolean =>
      counts[2 * vertex] + counts[2 * vertex + 1] === 0;
    const factors = graph.instances.map((_, vertex) => {
      const isBehind = graph.predecessors[vertex].some(
        (from) => from !== vertex && this.scannable.has(from) && isUnknown(from),
      );
      if (isUnknown(vertex) && isBehind) return SHARE_BEHIND_UNKNOWN;
      return graph.hasSelfLoop(vertex) ? 1 : SHARE_WITHOUT_LOOP;
    });
    const isOpen = (vertex: number): boolean => this.scannable.has(vertex) && !scanned.has(vertex);
    const shares = new Float64Array(graph.flipFlops);
    for (const fault of missed) {
      const { values = [], receivers = [] } = this.demands.get(fault) ?? {};
      const claims = values
        .filter(([vertex]) => isOpen(vertex))
        .map(([vertex, value]) => {
          const rarity = Math.log2((RANDOM_CYCLES + 2) / (counts[2 * vertex + value] + 1));
          return [vertex, rarity * factors[vertex]];
        });
      if (receivers.every(isOpen))
        for (const vertex of receivers) claims.push([vertex, 2 / receivers.length]);
      const total = sumOf(claims, ([, weight]) => weight);
      for (const [vertex, weight] of claims) shares[vertex] += weight / total;
    }
    return shares;
  }

  private findDemands(faults: readonly number[]): void {
    if (faults.length === 0) return;
    const { reach, vertices } = this;
    const { problem, targetClass, columns, receivers } = reach.unroll(
      this.scannable,
      this.frames,
      faults,
    );
    const vertexOfGate = new Map([...reach.model.states].map((gate, at) => [gate, vertices[at]]));
    const loaded = columns.flatMap((frame) => [...frame.loaded]);
    const runner = new JobRunner(problem);
    const responses = new FaultResponses(problem);
    for (const fault of faults) this.demands.set(fault, undefined);
    targetClass.forEach((fault, target) => {
      const targets = Int32Array.of(target);
      const start = reach.random.bits(problem.inputs.length);
      const [pattern] = runner.classify({ start, targets, conflicts: WITNESS_CONFLICTS }).patterns;
      if (!pattern) return;
      const care = runner.builder.neededInputs(pattern, targets);
      responses.load(pattern);
      this.demands.set(fault, {
        values: loaded
          .filter(([, column]) => care[column])
          .map(([gate, column]) => [vertexOfGate.get(gate)!, pattern[column]]),
        receivers: responses
          .failingColumns(target)
          .flatMap((column) => receivers[column].map((state) => vertices[state] ?? -1)),
      });
    });
  }

  /** By twice the vertex plus a value: the cycles that it has that value in, under random loads. */
  private valueCounts(scanned: ReadonlySet<number>): Int32Array {
    const { model, graph, random } = this.reach;
    const { circuit, states, results, inputs, pulses } = model;
    const fixed = new FrameMaker(model, [], []).fixed([], false);
    const free = [...inputs, ...pulses].filter((gate) => gate >= 0);
    const values = new Uint8Array(circuit.size).fill(X);
    const counts = new Int32Array(2 * graph.flipFlops);
    let state = new Uint8Array(states.length).fill(X);
    for (let cycle = 0; cycle < RANDOM_CYCLES; cycle++) {
      for (const gate of free) values[gate] = random.below(2);
      for (const [gate, value] of fixed) values[gate] = value;
      this.vertices.forEach((vertex, at) => {
        const value = scanned.has(vertex) ? random.below(2) : state[at];
        values[states[at]] = value;
        if (vertex >= 0 && value !== X) counts[2 * vertex + value]++;
      });
      evaluateCircuit(circuit, values);
      state = state.map((_, at) => values[results[at]]);
    }
    return counts;
  }
}
