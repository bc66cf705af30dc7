import { X } from "../../model/logic.js";
import type { PackingLimits } from "../atpg/jobs.js";
import type { Draft } from "../compression/draft.js";
import type { Random } from "../random.js";
import type { Ledger, Standing } from "./ledger.js";
import { cyclesOf } from "./shifter.js";
import type { Shifter, Shifts } from "./shifter.js";
import { WINDOWS } from "./windows.js";
import type { Windows } from "./windows.js";

const E = (name: string, value: number): number => Number(process.env[name] ?? value);
const PACKING: PackingLimits = { conflicts: E("PC", 5), wastedWork: E("PW", 10000) };
const CUBES = E("CU", 0.3),
  TOP = E("TOP", 8),
  NARROW = E("NA", 0.5),
  LOOK = E("LOOK", 4),
  POW = E("POW", 2);

/** A point that a program may go on from. */
export interface Start extends Standing {
  readonly draft: Draft;
  readonly contents: Uint8Array;
  /** The shifts that must come next, at the least. */
  readonly least: Shifts;
}

/** Some shifts, and then a capture. */
export interface Move {
  readonly from: Start;
  readonly shifts: Shifts;
  readonly row: Uint8Array;
  /** The debt that it is expected to leave. */
  debt: number;
}

/** Proposes patterns that keep some of what the chains hold, and estimates what they achieve. */
export class MoveMaker {
  private readonly cubes = new Map<number, Uint8Array>();

  /** `testOf` gives a pattern that detects a target after a full load. */
  constructor(
    private readonly shifter: Shifter,
    private readonly windows: Windows,
    private readonly ledger: Ledger,
    private readonly testOf: (target: number) => Uint8Array,
    private readonly random: Random,
  ) {}

  /** Legal moves from `count` tries. `order` has the live targets, the heaviest first. */
  propose(from: Start, order: Int32Array, count: number): Move[] {
    const { shifter, random } = this;
    const unseen = order.filter((target) => !from.pending.has(target));
    const moves = Array.from({ length: count }, (_, index): Move => {
      if (unseen.length > 0 && random.fraction() < CUBES) {
        // The shifts after which the chains happen to suit a hard fault.
        const options = Array.from({ length: LOOK }, () => {
          const target = unseen[random.below(Math.min(TOP * LOOK, unseen.length))];
          return {
            target,
            shifts: shifter.fitting(from.contents, this.cubeOf(target), from.least),
          };
        });
        const worth = ({ target, shifts }: (typeof options)[0]): number =>
          this.ledger.weights[target] / (1 + cyclesOf(shifts));
        const { target, shifts } = options.reduce((best, each) =>
          worth(each) > worth(best) ? each : best,
        );
        return this.packed(from, shifts, order, target);
      }
      const share =
        Math.max(0, Math.min(1, 1.3 * ((index + random.fraction()) / count) - 0.2)) ** POW;
      const several = shifter.full.length > 1;
      const shifts = shifter.full.map((full, bank) => {
        const wanted = several ? (random.fraction() < share ? full : 0) : Math.round(share * full);
        return Math.max(from.least[bank], shifter.allowed(bank, wanted));
      });
      return this.packed(from, shifts, order, order[random.below(Math.min(TOP, order.length))]);
    });
    return this.estimated(from, moves, order.toSorted());
  }

  private packed(from: Start, shifts: Shifts, order: Int32Array, first: number): Move {
    const { windows, random, ledger } = this;
    const targets = new Int32Array(order.length + 1);
    let count = 0;
    const isOpen = (target: number): boolean => {
      const pending = from.pending.get(target);
      return !pending || !ledger.comesOut(pending, shifts);
    };
    if (isOpen(first)) targets[count++] = first;
    for (const target of order) if (isOpen(target)) targets[count++] = target;
    const window = random.fraction() < NARROW ? random.below(WINDOWS) : WINDOWS - 1;
    const kept = this.shifter.shifted(from.contents, shifts);
    const row = windows.pack(kept, window, targets.subarray(0, count), PACKING, random);
    return { from, shifts, row, debt: 0 };
  }

  /** Errors that a move leaves in the chains are taken to be lost, unless its pattern renews them. */
  private estimated(from: Start, moves: readonly Move[], targets: Int32Array): Move[] {
    const { windows, ledger } = this;
    const { weights } = ledger;
    const hopes = windows.reach.map((reach, window) =>
      ledger.hopeAt(window === 0 ? 0 : (windows.reach[window - 1] + 1 + reach) / 2),
    );
    const total = targets.reduce((sum, target) => sum + weights[target], 0);
    const legal: Move[] = [];
    for (let first = 0; first < moves.length; first += windows.capacity) {
      const batch = moves.slice(first, first + windows.capacity);
      for (const move of batch) {
        move.debt = total;
        for (const [target, pending] of from.pending)
          move.debt -=
            weights[target] * (ledger.comesOut(pending, move.shifts) ? 1 : SURV * pending.hope);
      }
      const rows = batch.map(({ row }) => row);
      const isLegal = windows.simulate(rows, targets, (target, index, window) => {
        const pending = from.pending.get(target);
        if (pending && ledger.comesOut(pending, batch[index].shifts)) return;
        batch[index].debt -=
          weights[target] * Math.max(0, hopes[window] - SURV * (pending?.hope ?? 0));
      });
      legal.push(...batch.filter((_, index) => isLegal[index]));
    }
    return legal;
  }

  private cubeOf(target: number): Uint8Array {
    if (!this.cubes.has(target))
      this.cubes.set(target, this.windows.cubeOf(this.testOf(target), target));
    return this.cubes.get(target)!;
  }
}
const SURV = E("SURV", 0.5);

export function unknownCells({ bankOf }: Shifter, contents: Uint8Array): number[] {
  return [...contents.keys()].filter((column) => bankOf[column] >= 0 && contents[column] === X);
}
