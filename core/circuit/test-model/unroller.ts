import { CircuitBuilder, INPUT, UNKNOWN } from "../circuit.js";
import type { LogicModel } from "../logic-model.js";

/** The design's logic at one moment of a test. */
export interface Phase {
  /** The gates of this or other phases that `input` will read for an input gate. */
  needs(gate: number): readonly (readonly [Phase, number])[];
  /** The value of an input gate: a port or a stored bit. */
  input(gate: number): number;
}

const UNSEEN = -1;
const OPEN = -2;

/**
 * Copies the logic that is asked for into one combinational circuit, phase by phase. A gate whose
 * inputs are the same as in another phase is not copied again.
 */
export class Unroller {
  readonly builder = new CircuitBuilder();
  private readonly phases = new Map<Phase, Int32Array>();
  private faultyPhases?: Int32Array[];

  /** Without `shares`, each phase has its own copies, on which a fault can act at one moment and rest at another. */
  constructor(
    private readonly logic: LogicModel,
    private readonly shares = true,
  ) {}

  /** The copy of a gate that was already asked for, or -1. */
  find(phase: Phase, gate: number): number {
    return Math.max(UNSEEN, this.copiesIn(phase)[gate]);
  }

  /** Phases first used after this call are fault-free: `copiesOf` leaves them out. */
  endFaultSites(): void {
    this.faultyPhases = [...this.phases.values()];
  }

  /** The first phase in which a gate has this copy. */
  phaseOf(gate: number, copy: number): Phase {
    return [...this.phases].find(([, copies]) => copies[gate] === copy)![0];
  }

  /** All the distinct copies of a gate. */
  copiesOf(gate: number): number[] {
    const copies: number[] = [];
    for (const copy of this.faultyPhases ?? this.phases.values()) {
      if (copy[gate] >= 0 && !copies.includes(copy[gate])) copies.push(copy[gate]);
    }
    return copies;
  }

  /** A loop, which only latches can close, sees an unknown value. */
  valueOf(phase: Phase, root: number): number {
    const { kind, faninStart, fanin } = this.logic.circuit;
    const known = this.copiesIn(phase)[root];
    if (known !== UNSEEN) return known === OPEN ? this.builder.unknown : known;
    const phases = [phase];
    const gates = [root];
    while (gates.length > 0) {
      const gate = gates[gates.length - 1];
      const current = phases[phases.length - 1];
      const copies = this.copiesIn(current);
      if (copies[gate] === UNSEEN) {
        copies[gate] = OPEN;
        for (let edge = faninStart[gate + 1] - 1; edge >= faninStart[gate]; edge--) {
          if (copies[fanin[edge]] !== UNSEEN) continue;
          phases.push(current);
          gates.push(fanin[edge]);
        }
        for (const [other, needed] of kind[gate] === INPUT ? current.needs(gate) : []) {
          if (this.copiesIn(other)[needed] !== UNSEEN) continue;
          phases.push(other);
          gates.push(needed);
        }
        continue;
      }
      if (copies[gate] === OPEN) copies[gate] = this.copy(current, gate, copies);
      phases.pop();
      gates.pop();
    }
    return this.copiesIn(phase)[root];
  }

  private copy(phase: Phase, gate: number, copies: Int32Array): number {
    const { kind, faninStart, fanin } = this.logic.circuit;
    if (kind[gate] === INPUT) return phase.input(gate);
    const inputs: number[] = [];
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
      inputs.push(copies[fanin[edge]] < 0 ? this.builder.unknown : copies[fanin[edge]]);
    }
    for (const other of this.shares ? this.phases.values() : []) {
      const shared =
        other[gate] >= 0 && (kind[gate] === UNKNOWN || this.builder.hasInputs(other[gate], inputs));
      if (shared) return other[gate];
    }
    return this.builder.add(kind[gate], inputs);
  }

  private copiesIn(phase: Phase): Int32Array {
    let copies = this.phases.get(phase);
    if (!copies)
      this.phases.set(phase, (copies = new Int32Array(this.logic.circuit.size).fill(UNSEEN)));
    return copies;
  }
}
