/** Which inputs of a test problem reach which of its outputs. */
import { DftError } from "../../errors.js";
import { lowestBit } from "../../math/bits.js";
import { X } from "../../model/logic.js";
import { evaluateCircuit, fanoutOf, UNKNOWN } from "../circuit.js";
import type { TestProblem } from "../faults/problem.js";
import { OrderedQueue } from "../ordered-queue.js";

/** The lists hold every pair of an input and an output that it reaches, so they need a limit. */
const MAXIMUM_PAIRS = 100_000_000;

/** X for the gates that some pattern can change, and the value of the others. */
function constantsOf({ circuit }: TestProblem): Uint8Array {
  const values = new Uint8Array(circuit.size).fill(X);
  evaluateCircuit(circuit, values);
  return values;
}

/** By output column: 1 where an unknown value can arrive. */
export function doubtfulOutputs(problem: TestProblem): Uint8Array {
  const { size, kind, faninStart, fanin } = problem.circuit;
  const values = constantsOf(problem);
  const doubtful = new Uint8Array(size);
  for (let gate = 0; gate < size; gate++) {
    doubtful[gate] = Number(kind[gate] === UNKNOWN);
    for (let edge = faninStart[gate]; values[gate] === X && edge < faninStart[gate + 1]; edge++)
      doubtful[gate] |= doubtful[fanin[edge]];
  }
  return Uint8Array.from(problem.outputs, (gate) => doubtful[gate]);
}

/** By input column: the output columns that it reaches. 32 inputs are followed at a time. */
export function reachedOutputs(problem: TestProblem): number[][] {
  const { circuit, inputs, outputs } = problem;
  const { start, edges, edgeGate } = fanoutOf(circuit);
  const values = constantsOf(problem);
  const firstColumn = new Int32Array(circuit.size).fill(-1);
  const nextColumn = outputs.map((gate, column) => {
    const next = firstColumn[gate];
    firstColumn[gate] = column;
    return next;
  });
  const reached = Array.from(inputs, (): number[] => []);
  const sources = new Int32Array(circuit.size);
  const queue = new OrderedQueue(circuit.size);
  let pairs = 0;
  for (let first = 0; first < inputs.length; first += 32) {
    inputs.subarray(first, first + 32).forEach((gate, lane) => {
      sources[gate] = 1 << lane;
      queue.add(gate);
    });
    for (let gate = queue.take(); gate >= 0; gate = queue.take()) {
      for (let column = firstColumn[gate]; column >= 0; column = nextColumn[column]) {
        for (let lanes = sources[gate]; lanes !== 0; lanes &= lanes - 1, pairs++)
          reached[first + lowestBit(lanes)].push(column);
      }
      for (let index = start[gate]; index < start[gate + 1]; index++) {
        const sink = edgeGate[edges[index]];
        if (values[sink] !== X) continue;
        sources[sink] |= sources[gate];
        queue.add(sink);
      }
      sources[gate] = 0;
    }
    if (pairs <= MAXIMUM_PAIRS) continue;
    throw new DftError("cones-too-wide", {
      message: `the design has over ${MAXIMUM_PAIRS} pairs of a flip-flop and one that it feeds.`,
      hint: "Use the `illinois` recipe, which does not list them.",
    });
  }
  return reached;
}
