import type { StepMaker } from "scanloom/sdk/atpg";
import { sumOf } from "scanloom/sdk/math";
import type { ProgramSimulator } from "scanloom/sdk/simulation";
import { cyclesOf, type ChainAccess, type Shifter, type Shifts } from "./shifter.js";

/** The hope in an error next to the scan output, in one at the far end, and in one of odd parity. */
const NEAR_HOPE = 0.8;
const FAR_HOPE = 0.3;
const PARITY_HOPE = 0.9;

/** Where the nearest error of a fault that is not yet detected lies. */
export interface Pending {
  /** A pattern column. */
  readonly column: number;
  /** A post-parity output will show the fault at the next capture, with or without a shift. */
  readonly isOdd: boolean;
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
    { summed }: ChainAccess,
  ) {
    this.targetOf = new Int32Array(model.shiftStatus.length);
    model.targetClass.forEach((faultClass, target) => (this.targetOf[faultClass] = target));
    this.columnAt = new Int32Array(cycleModel.bits.length).fill(-1);
    placeOf.forEach((place, column) => place >= 0 && (this.columnAt[place] = column));

    this.summed = Uint8Array.from(cycleModel.bits, (bit) =>
      Number(summed?.has(model.logic.bits[bit].instance) ?? false),
    );
  }

  hopeAt(distance: number): number {
    return distance === 0
      ? 1
      : NEAR_HOPE - ((NEAR_HOPE - FAR_HOPE) * distance) / cyclesOf(this.shifter.full);
  }

  /** Whether the error shows during these shifts or the capture after them. */
  comesOut({ column, isOdd }: Pending, shifts: Shifts): boolean {
    return isOdd || this.shifter.distance[column] <= shifts[this.shifter.bankOf[column]];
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
      if (column < 0) continue;
      const hope = parity ? PARITY_HOPE : this.hopeAt(distance[column]);
      pending.set(this.targetOf[faultClass], { column, isOdd: parity === 1, hope });
    }
    const live = simulator
      .undetected()
      .map((faultClass) => this.targetOf[faultClass])
      .filter((target) => weights[target] > 0);
    const owed = (target: number): number =>
      weights[target] * (1 - (pending.get(target)?.hope ?? 0));
    return { live, pending, debt: sumOf(live, (target) => owed(target)) };
  }
}
