/** One chain, ordered flip-flop by flip-flop by matching them to slots (Gupta, chapter 8). */
import { minimise, sumOf, type Row } from "scanloom/sdk/math";
import { totalFlipFlops, type Slot } from "../model/kernels.js";
import { cheapest } from "../model/numbers.js";
import { leastShifts } from "./bounds.js";
import type { CostModel } from "./cost.js";

const FREE = -1;
/** The integer program has a row for each pair of batches. */
const MAXIMUM_BATCHES = 100;
const NODE_LIMIT = 200;

/** Flip-flops that belong from `from` up to, but not including, `to`, counted from 0 at scan-in. */
interface Window {
  readonly register: number;
  readonly from: number;
  readonly to: number;
  left: number;
}

/** Appends a slot, and joins it to the last if that is of the same register. */
export function appendSlot(slots: Slot[], register: number, flipFlops: number): void {
  if (flipFlops === 0) return;
  const joined = slots.at(-1)?.register === register ? slots.pop()!.flipFlops : 0;
  slots.push({ register, flipFlops: joined + flipFlops });
}

/** Puts what is left of a window in the free slots nearest to a position. */
function placeNear(runs: Slot[], window: Window, middle: number): void {
  while (window.left > 0) {
    let position = 0;
    const gaps = runs.flatMap(({ register, flipFlops }, index) => {
      position += flipFlops;
      return register === FREE ? { index, from: position - flipFlops, to: position } : [];
    });
    const { index, from, to } = cheapest(gaps, (gap) =>
      Math.max(gap.from - middle, middle - gap.to),
    );
    const count = Math.min(window.left, to - from);
    const start = Math.max(from, Math.min(to - count, Math.round(middle - count / 2)));
    const parts = [
      { register: FREE, flipFlops: start - from },
      { register: window.register, flipFlops: count },
      { register: FREE, flipFlops: to - start - count },
    ];
    runs.splice(index, 1, ...parts.filter((part) => part.flipFlops > 0));
    window.left -= count;
  }
}

/**
 * Places as many flip-flops as possible so that no batch needs more than its `shifts`. Their share
 * is the `confidence`. Windows are intervals, so serving the one that closes first is a maximum
 * matching.
 */
export function matchSlots(
  model: CostModel,
  members: readonly Slot[],
  shifts: readonly number[],
): { slots: Slot[]; confidence: number } {
  const length = totalFlipFlops(members);
  const windows = members.map(({ register, flipFlops }): Window => {
    let [from, to] = [0, length];
    shifts.forEach((limit, batch) => {
      if (model.drives(register, batch)) to = Math.min(to, limit);
      if (model.receives(register, batch)) from = Math.max(from, length - limit);
    });
    return { register, from, to, left: flipFlops };
  });
  const byOpening = windows.toSorted((a, b) => b.from - a.from);
  const open: Window[] = [];
  const runs: Slot[] = [];
  for (let position = 0; position < length;) {
    const known = open.length;
    while (byOpening.length > 0 && byOpening.at(-1)!.from <= position) open.push(byOpening.pop()!);
    if (open.length > known) open.sort((a, b) => b.to - a.to);
    while (open.length > 0 && (open.at(-1)!.left === 0 || open.at(-1)!.to <= position)) open.pop();
    const window = open.at(-1);
    const end = Math.min(byOpening.at(-1)?.from ?? length, window?.to ?? length);
    const count = Math.min(end - position, window?.left ?? Infinity);
    appendSlot(runs, window?.register ?? FREE, count);
    if (window) window.left -= count;
    position += count;
  }
  const unmatched = windows.filter(({ left }) => left > 0);
  const confidence = 1 - sumOf(unmatched, ({ left }) => left) / length;
  for (const window of unmatched.sort((a, b) => a.to - a.from - (b.to - b.from)))
    placeNear(runs, window, window.to > window.from ? (window.from + window.to) / 2 : length / 2);
  return { slots: runs, confidence };
}

/**
 * The cheapest shifts of nested batches at which every flip-flop finds a slot. By Hall's theorem
 * that is so when, for each two batches, the load of one and the unload of the other overlap by
 * as many slots as there are flip-flops that must be in both.
 */
async function cheapestShifts(
  model: CostModel,
  members: readonly Slot[],
): Promise<{ values: number[]; optimal: boolean } | undefined> {
  const count = model.batches.length;
  const length = totalFlipFlops(members);
  // `inBoth[d][r]` counts those that drive in at least d batches and receive in at least r.
  const inBoth = Array.from({ length: count + 2 }, () => new Array<number>(count + 2).fill(0));
  for (const { register, flipFlops } of members) {
    const drives = model.batches.filter((_, batch) => model.drives(register, batch)).length;
    const receives = model.batches.filter((_, batch) => model.receives(register, batch)).length;
    inBoth[drives][receives] += flipFlops;
  }
  const rows: Row[] = [];
  for (let d = count; d >= 0; d--) {
    for (let r = count; r >= 0; r--) {
      inBoth[d][r] += inBoth[d + 1][r] + inBoth[d][r + 1] - inBoth[d + 1][r + 1];
      const batches = [d - 1, r - 1].filter((batch) => batch >= 0);
      const implied =
        (d > 0 && inBoth[d][r] === inBoth[d + 1][r]) ||
        (r > 0 && inBoth[d][r] === inBoth[d][r + 1]);
      if (batches.length === 0 || implied) continue;
      rows.push({
        terms: d === r ? [[d - 1, 2]] : batches.map((batch) => [batch, 1]),
        atLeast: inBoth[d][r] + (batches.length - 1) * length,
      });
    }
  }
  for (let batch = 0; batch < count; batch++) {
    // A batch shifts no further than the one before it, nor than the chain is long.
    const own = [batch, -1] as const;
    if (batch > 0) rows.push({ terms: [[batch - 1, 1], own], atLeast: 0 });
    rows.push({ terms: [own], atLeast: -length });
  }
  // The tail is one more shift of the first batch.
  const variables = model.batches.map(({ patterns }, at) => ({
    cost: patterns + Number(at === 0),
  }));
  return minimise(variables, rows, NODE_LIMIT);
}

/**
 * An order of flip-flops for one chain. First each batch is offered its least shifts, as in the
 * thesis; where they cannot all be met, an integer program chooses the shifts.
 */
export async function orderBySlots(
  model: CostModel,
  members: readonly Slot[],
): Promise<{ slots: Slot[]; proved: boolean }> {
  const least = leastShifts(model, { chains: 1, muxes: 0, splitRegisters: true }, members);
  const ideal = matchSlots(model, members, least);
  if (ideal.confidence === 1) return { slots: ideal.slots, proved: true };
  const solvable = model.isNested && model.batches.length <= MAXIMUM_BATCHES;
  const chosen = solvable ? await cheapestShifts(model, members) : undefined;
  if (!chosen) return { slots: ideal.slots, proved: false };
  return { slots: matchSlots(model, members, chosen.values).slots, proved: chosen.optimal };
}
