import { controllingValue, fanoutOf, INPUT, XOR } from "../circuit/circuit.js";
import { hasUnknowns, structureOf, type TestProblem } from "../circuit/faults/problem.js";
import { Encoder } from "./sat/encoder.js";
import { FALSE, Propagator, TRUE } from "./sat/propagator.js";
import { NetworkRecorder, type Witness } from "./sat/witness.js";

/**
 * The clauses that all faults share: the fault-free circuit, and for each line a literal that asks
 * for a sensitised path from it to an output. As a pattern fills up, propagation makes these
 * literals false, which rules out most faults at no further cost.
 */
export interface Formula {
  readonly propagator: Propagator;
  readonly encoder: Encoder;
  readonly witness: Witness;
  /** `is[2 * gate + value]`: the gate surely has that value. */
  readonly is: Int32Array;
  readonly gatePath: Int32Array;
  readonly edgePath: Int32Array;
}

/** The literals under which the other inputs of a gate let a change on `edge` through. */
export function sideLiterals(
  problem: TestProblem,
  formula: Pick<Formula, "is" | "encoder">,
  edge: number,
): number[] {
  const { kind, faninStart, fanin } = problem.circuit;
  const { is, encoder } = formula;
  const gate = fanoutOf(problem.circuit).edgeGate[edge];
  const literals: number[] = [];
  for (let side = faninStart[gate]; side < faninStart[gate + 1]; side++) {
    if (side === edge) continue;
    const input = 2 * fanin[side];
    if (kind[gate] < XOR) literals.push(is[input + (controllingValue(kind[gate]) ^ 1)]);
    else if (is[input] !== (is[input + 1] ^ 1))
      literals.push(encoder.requireAny([is[input], is[input + 1]]));
  }
  return literals;
}

/** Enough variables for the circuit, its paths, and one faulty copy with its own. */
function capacityFor(problem: TestProblem): number {
  const { size, kind, faninStart, fanin } = problem.circuit;
  let capacity = 2 * (size + fanin.length) + 16;
  if (!hasUnknowns(problem)) return capacity + 4 * size + fanin.length;
  capacity += 10 * size;
  for (let gate = 0; gate < size; gate++) {
    const width = faninStart[gate + 1] - faninStart[gate];
    if (kind[gate] >= XOR) capacity += 2 * width * (width + 3);
  }
  return capacity;
}

export function buildFormula(problem: TestProblem): Formula {
  const { size, kind, faninStart, fanin } = problem.circuit;
  const propagator = new Propagator(capacityFor(problem));
  const encoder = new Encoder(propagator);
  const recorder = new NetworkRecorder();
  const is = new Int32Array(2 * size).fill(FALSE);
  for (const gate of problem.inputs) {
    recorder.addInput();
    is[2 * gate + 1] = encoder.input();
    is[2 * gate] = is[2 * gate + 1] ^ 1;
  }
  encoder.listener = (isXor, inputs) => recorder.addGate(isXor, inputs);
  for (let gate = 0; gate < size; gate++) {
    if (kind[gate] >= INPUT) continue;
    const zeros: number[] = [];
    const ones: number[] = [];
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
      zeros.push(is[2 * fanin[edge]]);
      ones.push(is[2 * fanin[edge] + 1]);
    }
    encoder.gate(kind[gate], zeros, ones);
    is[2 * gate] = encoder.result[0];
    is[2 * gate + 1] = encoder.result[1];
  }
  encoder.listener = undefined;
  const witness = recorder.finish();

  const { start, edges } = fanoutOf(problem.circuit);
  const { observed } = structureOf(problem);
  const gatePath = new Int32Array(size);
  const edgePath = new Int32Array(fanin.length);
  const good = { is, encoder };
  for (let gate = size - 1; gate >= 0; gate--) {
    const branches: number[] = [];
    for (let index = start[gate]; index < start[gate + 1]; index++)
      branches.push(edgePath[edges[index]]);
    gatePath[gate] = observed[gate] ? TRUE : encoder.requireAny(branches);
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
      const needs = sideLiterals(problem, good, edge);
      needs.push(gatePath[gate]);
      edgePath[edge] = encoder.requireAll(needs);
    }
  }
  propagator.freeze(2 * witness.size);
  return { propagator, encoder, witness, is, gatePath, edgePath };
}
