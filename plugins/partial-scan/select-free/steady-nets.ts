/** Finds the nets that redundant logic keeps constant, such as `a | !a`. */
import { CircuitSolver } from "scanloom/sdk/atpg";
import {
  evaluateCircuit,
  inputGatesOf,
  markFanout,
  placeTargets,
  UNKNOWN,
} from "scanloom/sdk/circuit";
import type { LogicModel } from "scanloom/sdk/circuit";
import type { Random } from "scanloom/sdk/math";
import { X, type Bit } from "scanloom/sdk/netlist";

const SCREENING_PATTERNS = 64;
const CONFLICTS = 200;
/** A gate's values so far: bit 0 once it was low, and bit 1 once it was high. */
const BOTH = 3;

/**
 * Gives, by net, the constants, proved by SAT, that three-valued simulation does not show. `held`
 * has a value or X for each input gate.
 */
export function steadyNetFinder(
  { circuit, netGate }: LogicModel,
  random: Random,
): (held: Uint8Array) => Map<number, Bit> {
  const inputs = inputGatesOf(circuit);
  const unknowns = circuit.kind.map((each) => Number(each === UNKNOWN));
  const readsUnknown = markFanout(circuit, unknowns);
  const unobserved = { circuit, inputs, outputs: new Int32Array(0), legal: -1 };
  const solver = new CircuitSolver(placeTargets(unobserved, []).problem);
  const { is } = solver;

  return (held) => {
    const values = held.slice();
    evaluateCircuit(circuit, values);
    const seen = values.map((value, gate) => (value !== X || readsUnknown[gate] ? BOTH : 0));
    for (const pattern of random.patterns(SCREENING_PATTERNS, inputs.length)) {
      inputs.forEach((gate, at) => (values[gate] = held[gate] === X ? pattern[at] : held[gate]));
      evaluateCircuit(circuit, values);
      for (let gate = 0; gate < seen.length; gate++) seen[gate] |= (1 << values[gate]) & BOTH;
    }
    solver.restart(Uint8Array.from(inputs, (gate) => values[gate]));
    solver.lock([...inputs].flatMap((gate) => (held[gate] === X ? [] : is[2 * gate + held[gate]])));
    const steady = new Map<number, Bit>();
    netGate.forEach((gate, net) => {
      if (gate < 0 || seen[gate] === BOTH) return;
      const value = (seen[gate] >> 1) as Bit;
      const answer = solver.solve([is[2 * gate + (value ^ 1)]], CONFLICTS);
      if (answer === "impossible") steady.set(net, value);
      solver.revert();
    });
    return steady;
  };
}
