/** Finds the nets that redundant logic keeps constant, such as `a | !a`. */
import { buildFormula, Search } from "scanloom/sdk/atpg";
import type { Formula } from "scanloom/sdk/atpg";
import {
  evaluateCircuit,
  inputGatesOf,
  markFanout,
  placeTargets,
  UNKNOWN,
} from "scanloom/sdk/circuit";
import type { LogicModel } from "scanloom/sdk/circuit";
import type { Random } from "scanloom/sdk/math";
import { X } from "scanloom/sdk/netlist";
import type { Bit } from "scanloom/sdk/netlist";

const SCREENING_PATTERNS = 64;
const CONFLICTS = 200;
/** A gate's values so far: bit 0 once it was low, and bit 1 once it was high. */
const BOTH = 3;

export class SteadyNetFinder {
  private readonly inputs: Int32Array;
  private readonly readsUnknown: Uint8Array;
  private readonly formula: Formula;
  private readonly search: Search;

  constructor(private readonly logic: LogicModel) {
    const { circuit } = logic;
    this.inputs = inputGatesOf(circuit);
    const unknowns = circuit.kind.map((each) => Number(each === UNKNOWN));
    this.readsUnknown = markFanout(circuit, unknowns);
    const unobserved = { circuit, inputs: this.inputs, outputs: new Int32Array(0), legal: -1 };
    const { propagator, witness, encoder } = (this.formula = buildFormula(
      placeTargets(unobserved, []).problem,
    ));
    this.search = new Search(propagator, witness, encoder.cost);
    propagator.save();
  }

  /**
   * By net: the constants, proved by SAT, that three-valued simulation does not show. `held` has a
   * value or X for each input gate.
   */
  under(held: Uint8Array, random: Random): Map<number, Bit> {
    const { circuit, netGate } = this.logic;
    const { inputs } = this;
    const { propagator, witness, is } = this.formula;
    const values = held.slice();
    evaluateCircuit(circuit, values);
    const seen = values.map((value, gate) => (value !== X || this.readsUnknown[gate] ? BOTH : 0));
    for (const pattern of random.patterns(SCREENING_PATTERNS, inputs.length)) {
      inputs.forEach((gate, at) => (values[gate] = held[gate] === X ? pattern[at] : held[gate]));
      evaluateCircuit(circuit, values);
      for (let gate = 0; gate < seen.length; gate++) seen[gate] |= (1 << values[gate]) & BOTH;
    }
    propagator.restore();
    witness.load(Uint8Array.from(inputs, (gate) => values[gate]));
    for (const gate of inputs) {
      const literal = held[gate] === X ? -1 : is[2 * gate + held[gate]];
      if (propagator.value[literal] === 0) propagator.assign(literal, 0);
    }
    propagator.propagate();
    const steady = new Map<number, Bit>();
    netGate.forEach((gate, net) => {
      if (gate < 0 || seen[gate] === BOTH) return;
      const value = (seen[gate] >> 1) as Bit;
      const mark = propagator.mark();
      const answer = this.search.solve([is[2 * gate + (value ^ 1)]], CONFLICTS);
      if (answer === "impossible") steady.set(net, value);
      propagator.rollBack(mark);
      propagator.propagate();
      witness.revert();
    });
    return steady;
  }
}
