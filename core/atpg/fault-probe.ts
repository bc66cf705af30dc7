import { controllingValue, fanoutOf, INVERTED, XOR } from "../circuit/circuit.js";
import { structureOf, targetEdge, targetSource } from "../circuit/faults/problem.js";
import type { TestProblem } from "../circuit/faults/problem.js";
import { OrderedQueue } from "../circuit/ordered-queue.js";
import { X } from "../model/logic.js";
import type { Formula } from "./formula.js";

/** Simulates one fault on the witness, and finds the values that its detection rests on. */
export class FaultProbe {
  /** The gates that the last simulation evaluated. */
  readonly reached: number[] = [];
  work = 0;
  private readonly fanoutStart: Int32Array;
  private readonly fanout: Int32Array;
  private readonly observed: Uint8Array;
  private readonly queue: OrderedQueue;
  /** A gate's value under the fault; valid where `changed` has the stamp. */
  private readonly faulty: Uint8Array;
  private readonly changed: Int32Array;
  private readonly inCone: Int32Array;
  private readonly explained: Int32Array;
  private stamp = 0;
  private faultyEdge = -1;
  private stuck = 0;

  constructor(
    private readonly problem: TestProblem,
    private readonly formula: Formula,
  ) {
    const { size } = problem.circuit;
    const { start, edges, edgeGate } = fanoutOf(problem.circuit);
    this.fanoutStart = start;
    this.fanout = edges.map((edge) => edgeGate[edge]);
    this.observed = structureOf(problem).observed;
    this.queue = new OrderedQueue(size);
    this.faulty = new Uint8Array(size);
    this.changed = new Int32Array(size);
    this.inCone = new Int32Array(size);
    this.explained = new Int32Array(size);
  }

  /** The literals without which the fault has no effect on its line. */
  excitation(target: number): number[] {
    const { stuck, condition } = this.problem.targets;
    const { is } = this.formula;
    const literals = [is[2 * targetSource(this.problem, target) + (stuck[target] ^ 1)]];
    if (condition[target] >= 0) literals.push(is[2 * condition[target] + stuck[target]]);
    return literals;
  }

  /** The first output at which the witness detects the target, or -1. */
  simulate(target: number): number {
    const { queue, fanout, fanoutStart, reached } = this;
    const { stuck, condition } = this.problem.targets;
    reached.length = 0;
    if (this.goodValue(targetSource(this.problem, target)) !== (stuck[target] ^ 1)) return -1;
    if (condition[target] >= 0 && this.goodValue(condition[target]) !== stuck[target]) return -1;
    const site = this.problem.targets.gate[target];
    this.stamp++;
    this.faultyEdge = targetEdge(this.problem, target);
    this.stuck = stuck[target];
    for (let gate = site; gate >= 0; gate = queue.take()) {
      reached.push(gate);
      this.work++;
      const value = gate === site && this.faultyEdge < 0 ? this.stuck : this.evaluate(gate);
      const good = this.goodValue(gate);
      if (value === good) continue;
      this.faulty[gate] = value;
      this.changed[gate] = this.stamp;
      if (this.observed[gate] && value !== X && good !== X) {
        queue.clear();
        return gate;
      }
      for (let index = fanoutStart[gate]; index < fanoutStart[gate + 1]; index++)
        queue.add(fanout[index]);
    }
    return -1;
  }

  /**
   * Right after `simulate` found `output`: fault-free values that the witness has, such that any
   * pattern with them detects the target. They are the output's value, and those values outside
   * the fault's cone that fix its faulty value.
   */
  sufficientCondition(target: number, output: number): number[] {
    const { kind, faninStart, fanin } = this.problem.circuit;
    const { is } = this.formula;
    const site = this.problem.targets.gate[target];
    this.markCone(site, output);
    const literals = this.excitation(target);
    const pending = [output];
    const explain = (edge: number): void => {
      const input = fanin[edge];
      if (edge === this.faultyEdge || this.explained[input] === this.stamp) return;
      this.explained[input] = this.stamp;
      if (this.inCone[input] === this.stamp) pending.push(input);
      else literals.push(is[2 * input + this.goodValue(input)]);
    };
    literals.push(is[2 * output + this.goodValue(output)]);
    for (let gate = pending.pop(); gate !== undefined; gate = pending.pop()) {
      if (gate === site && this.faultyEdge < 0) continue;
      const controlling = kind[gate] < XOR ? this.bestControllingEdge(gate) : -1;
      if (controlling >= 0) explain(controlling);
      else for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) explain(edge);
    }
    return literals;
  }

  private goodValue(gate: number): number {
    const { is, witness } = this.formula;
    return witness.holds[is[2 * gate + 1]] ? 1 : witness.holds[is[2 * gate]] ? 0 : X;
  }

  private faultyValue(edge: number): number {
    if (edge === this.faultyEdge) return this.stuck;
    const input = this.problem.circuit.fanin[edge];
    return this.changed[input] === this.stamp ? this.faulty[input] : this.goodValue(input);
  }

  private evaluate(gate: number): number {
    const { kind, faninStart } = this.problem.circuit;
    const controlling = kind[gate] < XOR ? controllingValue(kind[gate]) : -1;
    let parity = 0;
    let unknown = false;
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
      const value = this.faultyValue(edge);
      if (value === controlling) return value ^ (kind[gate] & INVERTED);
      if (value === X) unknown = true;
      parity ^= value;
    }
    return unknown ? X : (controlling < 0 ? parity : controlling ^ 1) ^ (kind[gate] & INVERTED);
  }

  /** Of the inputs that decide the gate under the fault, the one that asks least; -1 for none. */
  private bestControllingEdge(gate: number): number {
    const { kind, faninStart, fanin } = this.problem.circuit;
    const { is, propagator } = this.formula;
    const controlling = controllingValue(kind[gate]);
    let best = -1;
    let bestRank = 4;
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
      if (this.faultyValue(edge) !== controlling) continue;
      const input = fanin[edge];
      if (edge === this.faultyEdge || this.explained[input] === this.stamp) return edge;
      let rank = this.changed[input] === this.stamp ? 1 : 3;
      if (this.inCone[input] !== this.stamp)
        rank = propagator.value[is[2 * input + controlling]] > 0 ? 0 : 2;
      if (rank < bestRank) {
        best = edge;
        bestRank = rank;
      }
    }
    return best;
  }

  private markCone(site: number, last: number): void {
    const { inCone, fanout, fanoutStart, stamp } = this;
    const pending = [site];
    inCone[site] = stamp;
    for (let gate = pending.pop(); gate !== undefined; gate = pending.pop()) {
      this.work++;
      for (
        let index = fanoutStart[gate];
        index < fanoutStart[gate + 1] && fanout[index] <= last;
        index++
      ) {
        if (inCone[fanout[index]] === stamp) continue;
        inCone[fanout[index]] = stamp;
        pending.push(fanout[index]);
      }
    }
  }
}
