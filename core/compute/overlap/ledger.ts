import type { Parity } from "../../model/scan-access.js";
import type { StepMaker } from "../compression/draft.js";
import type { ProgramSimulator } from "../sequential/program-simulator.js";
import { cyclesOf } from "./shifter.js";
import type { Shifter, Shifts } from "./shifter.js";

const P0 = Number(process.env.P0 ?? 0.8),
  P1 = Number(process.env.P1 ?? 0.3);

/** Where the nearest error of a fault that is not yet detected lies. */
export interface Pending {
  /** A pattern column; -1 when the parity output will show the error without a shift. */
  readonly column: number;
  /** The chance that it comes out before a capture wipes it. */
  readonly hope: number;
}

/** The undetected targets at some point of a program. */
export interface Standing {
  readonly live: readonly number[];
  readonly pending: ReadonlyMap<number, Pending>;
  /** The weight that is still to be detected, less what is hoped for of the pending errors. */
  readonly debt: number;
}

/** Judges states of a program by the weights of the faults that they leave. */
export class Ledger {
  /** By target. One of weight 0 is given up. */
  weights: Float64Array = new Float64Array(0);
  private readonly targetOf: Int32Array;
  private readonly columnAt: Int32Array;
  /** By place in the simulator's state: 1 if a post-parity tree reads it. */
  private readonly summed: Uint8Array;

  constructor(
    { model, cycleModel, placeOf }: StepMaker,
    private readonly shifter: Shifter,
    parity: Parity | undefined,
  ) {
    this.targetOf = new Int32Array(model.shiftStatus.length);
    model.targetClass.forEach((faultClass, target) => (this.targetOf[faultClass] = target));
    this.columnAt = new Int32Array(cycleModel.bits.length).fill(-1);
    placeOf.forEach((place, column) => place >= 0 && (this.columnAt[place] = column));
    const summed = new Set(parity?.type === "post" ? parity.instances : []);
    this.summed = Uint8Array.from(cycleModel.bits, (bit) =>
      Number(summed.has(model.logic.bits[bit].instance)),
    );
  }

  targetsOf(classes: readonly number[]): number[] {
    return classes.map((faultClass) => this.targetOf[faultClass]);
  }

  hopeAt(distance: number): number {
    return distance === 0 ? 1 : P0 - ((P0 - P1) * distance) / cyclesOf(this.shifter.full);
  }

  /** Whether the error shows during these shifts or the capture after them. */
  comesOut({ column }: Pending, shifts: Shifts): boolean {
    return column < 0 || this.shifter.distance[column] <= shifts[this.shifter.bankOf[column]];
  }

  standingOf(simulator: ProgramSimulator): Standing {
    const { weights, columnAt } = this;
    const { distance } = this.shifter;
    const pending = new Map<number, Pending>();
    for (const [faultClass, places] of simulator.errors()) {
      let [column, parity] = [-1, 0];
      for (const place of places) {
        parity ^= this.summed[place];
        const other = columnAt[place];
        if (other >= 0 && (column < 0 || distance[other] < distance[column])) column = other;
      }
      if (parity) pending.set(this.targetOf[faultClass], { column: -1, hope: 0.9 });
      else if (column >= 0)
        pending.set(this.targetOf[faultClass], { column, hope: this.hopeAt(distance[column]) });
    }
    const live = this.targetsOf(simulator.undetected()).filter((target) => weights[target] > 0);
    const owed = (target: number): number =>
      weights[target] * (1 - (pending.get(target)?.hope ?? 0));
    return { live, pending, debt: live.reduce((sum, target) => sum + owed(target), 0) };
  }
}
