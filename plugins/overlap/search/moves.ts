import type { Draft } from "scanloom/sdk/atpg";
import type { Random } from "scanloom/sdk/math";
import type { Ledger, Standing } from "./ledger.js";
import { cyclesOf, type Shifter, type Shifts } from "./shifter.js";
import { WINDOWS, type Windows } from "./windows.js";

/** The share of the moves that are cut to fit a hard fault, and how many faults each looks at. */
const FITTED_SHARE = 0.3;
const FAULTS_TO_FIT = 4;
/** A pattern starts from one of this many of the heaviest faults. */
const LEADING_FAULTS = 8;
/** The share of the patterns that are packed for a window less than the whole response. */
const NARROW_SHARE = 0.5;
/** Of the hope in an error that a move leaves in the chains, the share that outlasts its capture. */
const SURVIVAL = 0.5;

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
    const { random } = this;
    const unseen = order.filter((target) => !from.pending.has(target));
    const moves = Array.from({ length: count }, (_, index): Move => {
      if (unseen.length > 0 && random.fraction() < FITTED_SHARE) {
        const { target, shifts } = this.fitted(from, unseen);
        return this.packed(from, shifts, order, target);
      }
      const first = order[random.below(Math.min(LEADING_FAULTS, order.length))];
      const shifts = this.spread(from, (index + random.fraction()) / count);
      return this.packed(from, shifts, order, first);
    });
    return this.estimated(from, moves, order.toSorted());
  }

  /** A hard fault, with the shifts after which the chains happen to suit it. */
  private fitted(from: Start, unseen: Int32Array): { target: number; shifts: Shifts } {
    return Array.from({ length: FAULTS_TO_FIT }, () => {
      const rank = this.random.below(Math.min(LEADING_FAULTS * FAULTS_TO_FIT, unseen.length));
      const target = unseen[rank];
      const shifts = this.shifter.fitting(from.contents, this.cubeOf(target), from.least);
      return { target, shifts, worth: this.ledger.weights[target] / (1 + cyclesOf(shifts)) };
    }).reduce((best, each) => (each.worth > best.worth ? each : best));
  }

  /** From no shift to a full load as `place` goes from 0 to 1, with room at both ends and short ones favoured. */
  private spread({ least }: Start, place: number): Shifts {
    const { shifter, random } = this;
    const share = Math.max(0, Math.min(1, 1.3 * place - 0.2)) ** 2;
    return shifter.full.map((full, bank, banks) => {
      const wanted = banks.length > 1 ? full * Number(random.fraction() < share) : share * full;
      return Math.max(least[bank], shifter.allowed(bank, Math.round(wanted)));
    });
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
    const window = random.fraction() < NARROW_SHARE ? random.below(WINDOWS) : WINDOWS - 1;
    const kept = this.shifter.shifted(from.contents, shifts);
    const row = windows.pack(kept, window, targets.subarray(0, count), random);
    return { from, shifts, row, debt: 0 };
  }

  /** This is quick, because it does not follow the errors that are in the chains through the capture. */
  private estimated(from: Start, moves: readonly Move[], targets: Int32Array): Move[] {
    const { windows, ledger } = this;
    const { weights } = ledger;
    const hopes = windows.reach.map((reach) => ledger.hopeAt(reach));
    const total = targets.reduce((sum, target) => sum + weights[target], 0);
    const legal: Move[] = [];
    for (let first = 0; first < moves.length; first += windows.capacity) {
      const batch = moves.slice(first, first + windows.capacity);
      for (const move of batch) {
        move.debt = total;
        for (const [target, pending] of from.pending)
          move.debt -=
            weights[target] * (ledger.comesOut(pending, move.shifts) ? 1 : SURVIVAL * pending.hope);
      }
      const rows = batch.map(({ row }) => row);
      const isLegal = windows.simulate(rows, targets, (target, index, window) => {
        const pending = from.pending.get(target);
        if (pending && ledger.comesOut(pending, batch[index].shifts)) return;
        batch[index].debt -=
          weights[target] * Math.max(0, hopes[window] - SURVIVAL * (pending?.hope ?? 0));
      });
      legal.push(...batch.filter((_, index) => isLegal[index]));
    }
    return legal;
  }

  private cubeOf(target: number): Uint8Array {
    if (!this.cubes.has(target))
      this.cubes.set(target, this.windows.cubeOf(this.testOf(target), Int32Array.of(target)));
    return this.cubes.get(target)!;
  }
}
