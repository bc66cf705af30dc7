import { evaluateCircuit, evaluateGate, fanoutOf } from "../circuit/circuit.js";
import { targetEdge, type TestProblem } from "../circuit/faults/problem.js";
import { OrderedQueue } from "../circuit/ordered-queue.js";
import { addToGroup } from "../math/group-by.js";
import { X } from "../model/logic.js";

/** Simulates one fault on one pattern, for when it matters at which outputs the fault shows. */
export class FaultResponses {
  /** One more than the gates: the last holds the stuck value of a faulty edge. */
  private readonly values: Uint8Array;
  private readonly fanin: Int32Array;
  private readonly queue: OrderedQueue;
  private readonly columnsOf = new Map<number, number[]>();

  constructor(private readonly problem: TestProblem) {
    this.values = new Uint8Array(problem.circuit.size + 1);
    this.fanin = problem.circuit.fanin.slice();
    this.queue = new OrderedQueue(problem.circuit.size);
    problem.outputs.forEach((gate, column) => addToGroup(this.columnsOf, gate, column));
  }

  load(pattern: Uint8Array): void {
    this.problem.inputs.forEach((gate, column) => (this.values[gate] = pattern[column]));
    evaluateCircuit(this.problem.circuit, this.values);
  }

  /** The response columns to which the target gives a definite wrong value. */
  failingColumns(target: number): number[] {
    const { values, fanin, queue, problem } = this;
    const { size, kind, faninStart } = problem.circuit;
    const { start, edges, edgeGate } = fanoutOf(problem.circuit);
    const { gate: sites, stuck, condition } = problem.targets;
    if (condition[target] >= 0 && values[condition[target]] !== stuck[target]) return [];
    const edge = targetEdge(problem, target);
    values[size] = stuck[target];
    if (edge >= 0) fanin[edge] = size;
    const good = new Map<number, number>();
    const columns: number[] = [];
    for (let gate = sites[target]; gate >= 0; gate = queue.take()) {
      const value =
        gate === sites[target] && edge < 0
          ? stuck[target]
          : evaluateGate(kind[gate], fanin, faninStart[gate], faninStart[gate + 1], values);
      if (value === values[gate]) continue;
      if (value !== X && values[gate] !== X) columns.push(...(this.columnsOf.get(gate) ?? []));
      good.set(gate, values[gate]);
      values[gate] = value;
      for (let index = start[gate]; index < start[gate + 1]; index++)
        queue.add(edgeGate[edges[index]]);
    }
    for (const [gate, value] of good) values[gate] = value;
    if (edge >= 0) fanin[edge] = problem.circuit.fanin[edge];
    return columns;
  }
}
