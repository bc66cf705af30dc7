/** The part of a circuit that counts in a mode. In a shift that is little more than the scan path. */
import { controllingValue, evaluateCircuit, OUTPUT_SLOT, XOR } from "../../circuit/circuit.js";
import type { CycleModel } from "../../circuit/cycle-model.js";
import { IntList } from "../../math/int-list.js";
import { X } from "../../model/logic.js";
import type { CycleMode } from "./cycle-modes.js";

/** How a fault bears on a mode: not at all, on its data, or on the constants that shape it. */
export const [NO_BEARING, ON_DATA, ON_CONSTANTS] = [0, 1, 2];

export class ModeLogic {
  /** By gate: the value that the mode's constants give it, or X. */
  readonly values: Uint8Array;
  /** The same as literals of a network, for the gates that are constant. */
  readonly literals: Int32Array;
  /** The gates that are not constant and that a result or a compared output depends on, in order. */
  readonly gates: Int32Array;
  /** Those, and the constant ones that keep the others from counting. */
  private readonly counts: Uint8Array;

  /** A gate on which one of `faults` sits is taken to be no constant, and to depend on all its inputs. */
  constructor(
    private readonly model: CycleModel,
    { constants, compared }: CycleMode,
    faults: Iterable<number> = [],
  ) {
    const { size, kind, faninStart, fanin } = model.circuit;
    const values = (this.values = new Uint8Array(size).fill(X));
    for (const [gate, value] of constants) values[gate] = value;
    const isFaulty = new Uint8Array(size);
    for (const fault of faults) for (const gate of model.copiesOf(fault)) isFaulty[gate] = 1;
    evaluateCircuit(model.circuit, values, isFaulty);
    this.literals = new Int32Array(size);
    for (let gate = 0; gate < size; gate++) this.literals[gate] = ~values[gate] & 1;
    const counts = (this.counts = new Uint8Array(size));
    for (const gate of model.results) counts[gate] = 1;
    model.outputs.forEach((gate, output) => (counts[gate] |= compared[output]));
    const gates = new IntList();
    for (let gate = size - 1; gate >= 0; gate--) {
      if (!counts[gate]) continue;
      if (values[gate] === X) gates.push(gate);
      const [first, end] = [faninStart[gate], faninStart[gate + 1]];
      let deciding = kind[gate] < XOR && !isFaulty[gate] ? first : end;
      while (deciding < end && values[fanin[deciding]] !== controllingValue(kind[gate])) deciding++;
      if (deciding < end) counts[fanin[deciding]] = 1;
      else for (let edge = first; edge < end; edge++) counts[fanin[edge]] = 1;
    }
    this.gates = gates.toArray().reverse();
  }

  /** Of a fault while it acts. */
  bearingOf(fault: number): number {
    const { model, values, counts } = this;
    const { faninStart, fanin } = model.circuit;
    const slot = model.faults.classes.slot[fault];
    let bearing = NO_BEARING;
    for (const gate of model.copiesOf(fault)) {
      if (!counts[gate]) continue;
      const source = slot === OUTPUT_SLOT ? gate : fanin[faninStart[gate] + slot];
      if (values[source] !== X) return ON_CONSTANTS;
      if (values[gate] === X) bearing = ON_DATA;
    }
    return bearing;
  }
}
