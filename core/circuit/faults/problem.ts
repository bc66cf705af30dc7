import { valuesAt } from "../../math/values-at.js";
import { derived } from "../../model/netlist.js";
import { fanoutOf, INPUT, OUTPUT_SLOT, UNKNOWN, type Circuit } from "../circuit.js";
import type { LineFaults } from "./collapse.js";

/**
 * All that simulation and test generation know: a combinational circuit and single-line faults,
 * called targets. It is plain data, so it can be sent to a worker thread.
 */
export interface TestProblem {
  readonly circuit: Circuit;
  /** The input gate of each position in a pattern, and the gate of each in a response. */
  readonly inputs: Int32Array;
  readonly outputs: Int32Array;
  /** A gate that is true for every pattern that may be applied; -1 when all may. */
  readonly legal: number;
  readonly targets: LineFaults & {
    /** A gate that must have the stuck value, fault-free, for the fault to act; or -1. */
    readonly condition: Int32Array;
  };
}

export interface Structure {
  /** 1 for the gates of the response. */
  readonly observed: Uint8Array;
  /** The only edge that leaves a gate; -1 for a stem, which is observed or has none or several. */
  readonly onlyEdge: Int32Array;
  /** The stem that ends each gate's fanout-free region. */
  readonly stem: Int32Array;
}

export const structureOf = derived(({ circuit, outputs }: TestProblem): Structure => {
  const { start, edges, edgeGate } = fanoutOf(circuit);
  const observed = new Uint8Array(circuit.size);
  for (const gate of outputs) observed[gate] = 1;
  const onlyEdge = new Int32Array(circuit.size);
  const stem = new Int32Array(circuit.size);
  for (let gate = circuit.size - 1; gate >= 0; gate--) {
    onlyEdge[gate] =
      start[gate + 1] - start[gate] === 1 && !observed[gate] ? edges[start[gate]] : -1;
    stem[gate] = onlyEdge[gate] < 0 ? gate : stem[edgeGate[onlyEdge[gate]]];
  }
  return { observed, onlyEdge, stem };
});

/** Whether anything reads an unknown value. */
export const hasUnknowns = derived(({ circuit, outputs, legal, targets }: TestProblem): boolean =>
  [circuit.fanin, outputs, targets.condition, Int32Array.of(legal)].some((gates) =>
    gates.some((gate) => circuit.kind[gate] === UNKNOWN),
  ),
);

/** How many targets a problem has. */
export function targetCount(problem: TestProblem): number {
  return problem.targets.gate.length;
}

/** The numbers of a problem's targets. */
export function allTargets(problem: TestProblem): Int32Array {
  return problem.targets.gate.map((_, target) => target);
}

/** The edge that a target sits on, or -1 when it sits on a gate's output. */
export function targetEdge({ circuit, targets }: TestProblem, target: number): number {
  const slot = targets.slot[target];
  return slot === OUTPUT_SLOT ? -1 : circuit.faninStart[targets.gate[target]] + slot;
}

/** The numbers of a circuit's input gates. */
export function inputGatesOf({ kind }: Circuit): Int32Array {
  return new Int32Array(kind.length).map((_, gate) => gate).filter((gate) => kind[gate] === INPUT);
}

/** The problem with only some of its targets, which are numbered anew in the order given. */
export function withTargets(problem: TestProblem, kept: Int32Array): TestProblem {
  const { gate, slot, stuck, condition } = problem.targets;
  const targets = {
    gate: kept.map((target) => gate[target]),
    slot: kept.map((target) => slot[target]),
    stuck: valuesAt(stuck, kept),
    condition: kept.map((target) => condition[target]),
  };
  return { ...problem, targets };
}
