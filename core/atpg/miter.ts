import { fanoutOf, type Fanout } from "../circuit/circuit.js";
import { structureOf, targetEdge, type TestProblem } from "../circuit/faults/problem.js";
import { OrderedQueue } from "../circuit/ordered-queue.js";
import type { Formula } from "./formula.js";
import { FALSE, TRUE } from "./sat/propagator.js";

/** What a miter assumes about the gates that it leaves out. */
export type Window =
  /** Only the marked gates are copied, and a sensitised path must lead on: a test must be checked. */
  | { readonly marks: Int32Array; readonly stamp: number }
  /** The first gates are copied, and leaving them counts as detection: only "no test" is sure. */
  | { readonly gates: number };

/**
 * Adds a faulty copy of a fault's fanout cone to the formula, with a chain of differing signals
 * from the fault to an output (Larrabee, "Test Pattern Generation Using Boolean Satisfiability").
 */
export class Miter {
  private readonly fanout: Fanout;
  private readonly queue: OrderedQueue;
  private readonly faultyIs: Int32Array;
  /** For a copied gate: the literal that asks for a difference there that reaches an output. */
  private readonly chain: Int32Array;
  /** The stamp for a gate that may differ, and its negative for one that was left out. */
  private readonly status: Int32Array;
  private stamp = 0;

  constructor(
    private readonly problem: TestProblem,
    private readonly formula: Formula,
  ) {
    const { size } = problem.circuit;
    this.fanout = fanoutOf(problem.circuit);
    this.queue = new OrderedQueue(size);
    this.faultyIs = new Int32Array(2 * size);
    this.chain = new Int32Array(size);
    this.status = new Int32Array(size);
  }

  /** Returns the literal that asks for the target to be detected. */
  encode(target: number, window: Window): number {
    const { is, encoder, edgePath } = this.formula;
    const { start, edges, edgeGate } = this.fanout;
    const { observed } = structureOf(this.problem);
    const { faultyIs, chain, status } = this;
    const copied = this.copyCone(target, window);
    for (let index = copied.length - 1; index >= 0; index--) {
      const gate = copied[index];
      const onward = observed[gate] ? [TRUE] : [];
      for (let branch = start[gate]; branch < start[gate + 1]; branch++) {
        const sink = edgeGate[edges[branch]];
        if (status[sink] === this.stamp) onward.push(chain[sink]);
        if (status[sink] === -this.stamp)
          onward.push("gates" in window ? TRUE : edgePath[edges[branch]]);
      }
      const zero = is[2 * gate];
      const one = is[2 * gate + 1];
      const continues = encoder.requireAny(onward);
      chain[gate] =
        continues === FALSE
          ? FALSE
          : encoder.requireClauses([
              [continues],
              [zero, one],
              [zero ^ 1, faultyIs[2 * gate + 1]],
              [one ^ 1, faultyIs[2 * gate]],
            ]);
    }
    return copied.length > 0 ? chain[copied[0]] : FALSE;
  }

  /** Returns the gates that may differ, in order. */
  private copyCone(target: number, window: Window): number[] {
    const { circuit, targets } = this.problem;
    const { is, encoder } = this.formula;
    const { start, edges, edgeGate } = this.fanout;
    const { faultyIs, status, queue } = this;
    const stamp = ++this.stamp;
    const site = targets.gate[target];
    const faultyEdge = targetEdge(this.problem, target);
    const stuckIsOne = targets.stuck[target] ? TRUE : FALSE;
    const copied: number[] = [];
    for (let gate = site; gate >= 0; gate = queue.take()) {
      const inside =
        "gates" in window ? copied.length < window.gates : window.marks[gate] === window.stamp;
      if (!inside && gate !== site) {
        status[gate] = -stamp;
        continue;
      }
      let zero = stuckIsOne ^ 1;
      let one = stuckIsOne;
      if (gate !== site || faultyEdge >= 0) {
        const zeros: number[] = [];
        const ones: number[] = [];
        for (let edge = circuit.faninStart[gate]; edge < circuit.faninStart[gate + 1]; edge++) {
          const input = circuit.fanin[edge];
          const literals = status[input] === stamp ? faultyIs : is;
          zeros.push(edge === faultyEdge ? stuckIsOne ^ 1 : literals[2 * input]);
          ones.push(edge === faultyEdge ? stuckIsOne : literals[2 * input + 1]);
        }
        encoder.gate(circuit.kind[gate], zeros, ones);
        zero = encoder.result[0];
        one = encoder.result[1];
      }
      if (zero === encoder.simplify(is[2 * gate]) && one === encoder.simplify(is[2 * gate + 1]))
        continue;
      faultyIs[2 * gate] = zero;
      faultyIs[2 * gate + 1] = one;
      status[gate] = stamp;
      copied.push(gate);
      for (let branch = start[gate]; branch < start[gate + 1]; branch++)
        queue.add(edgeGate[edges[branch]]);
    }
    return copied;
  }
}
