/** The best order of whole registers on one chain under minimum shift (Narayanan, chapter 4). */
import { sumOf } from "scanloom/sdk/math";
import type { Slot } from "../model/kernels.js";
import { leastShifts } from "./bounds.js";
import { CostModel, plainChain } from "./cost.js";
import { mayFollow } from "./routing.js";

/** The registers that are placed are the bits of one word. */
export const MAXIMUM_EXACT_REGISTERS = 30;

/** Sets of registers are bit masks. */
interface Demand {
  readonly patterns: number;
  readonly drivers: number;
  readonly receivers: number;
}

/** The tail is as long as the longest shift: one more pattern, for all kernels at once. */
function withTail({ table, batches }: CostModel): CostModel {
  const kernels = [...new Set(batches.flatMap((batch) => batch.kernels))];
  return new CostModel(table, [...batches, { kernels, patterns: 1 }], "minimum-shift");
}

/**
 * By register: those that go before it. Of two of equal length, the one that drives whenever the
 * other does, and receives only when the other does, can always be first. So can a register that
 * drives throughout and never receives; one that does the reverse can be last.
 */
function precedence(lengths: readonly number[], demands: readonly Demand[]): number[] {
  const has = (set: number, register: number): boolean => ((set >> register) & 1) === 1;
  const dominates = (early: number, late: number): boolean =>
    demands.every(
      ({ drivers, receivers }) =>
        has(drivers, early) >= has(drivers, late) && has(receivers, early) <= has(receivers, late),
    );
  const rank = lengths.map((_, register) => {
    const only = (role: "drivers" | "receivers"): boolean =>
      demands.every(
        (demand) =>
          has(demand[role], register) && !has(demand.drivers & demand.receivers, register),
      );
    return only("drivers") ? 0 : only("receivers") ? 2 : 1;
  });
  return lengths.map((_, late) =>
    lengths.reduce((set, length, early) => {
      const comparable =
        length === lengths[late] || (rank[late] !== 1 && rank[early] === rank[late]);
      // Two with the same roles dominate each other, and go by their numbers.
      const ahead =
        comparable && dominates(early, late) && (early < late || !dominates(late, early));
      return rank[early] < rank[late] || ahead ? set | (1 << early) : set;
    }, 0),
  );
}

/**
 * Branch and bound from scan-in, for an order that beats `start`. A partial order is dropped when
 * its bound is too high, or when another order of the same registers is at least as good whatever
 * follows. `proved` is false if the work ran out.
 */
export function exactOrder(
  model: CostModel,
  start: readonly Slot[],
  workLimit: number,
): { slots: readonly Slot[]; proved: boolean } {
  const lengths = model.table.registers.map(({ flipFlops }) => flipFlops);
  const whole = withTail(model);
  const setOf = (has: (register: number) => boolean): number =>
    lengths.reduce((set, _, register) => (has(register) ? set | (1 << register) : set), 0);
  const demands = whole.batches.map(({ patterns }, batch) => ({
    patterns,
    drivers: setOf((register) => whole.drives(register, batch)),
    receivers: setOf((register) => whole.receives(register, batch)),
  }));
  const lengthOf = (set: number): number =>
    sumOf(lengths, (length, register) => ((set >> register) & 1) * length);
  const everything = setOf(() => true);
  const total = lengthOf(everything);
  // Under routing constraints no register dominates another, and their own arcs take the place.
  const { routing } = model.table;
  const earlier = routing
    ? lengths.map((_, late) =>
        setOf((early) => routing.before.some((pair) => pair[0] === early && pair[1] === late)),
      )
    : precedence(lengths, demands);
  const lastMatters = routing && (routing.adjacent.length > 0 || routing.hops);
  const explored = new Map<number, number[][]>();
  const order: number[] = [];
  let best = model.cycles([plainChain(start)]) - model.captureCycles;
  let slots = start;
  let work = 0;

  /** Only the shifts of a batch that has all its drivers and its first receiver are final. */
  function isDominated(placed: number, last: number, shifts: number[]): boolean {
    const key = lastMatters ? placed * lengths.length + last : placed;
    const rivals = explored.get(key) ?? [];
    work += rivals.length * demands.length;
    for (const rival of rivals) {
      let excess = 0;
      for (let batch = 0; batch < demands.length; batch++) {
        const { patterns, drivers, receivers } = demands[batch];
        const difference = rival[batch] - shifts[batch];
        const final = (drivers & ~placed) === 0 && (receivers === 0 || (receivers & placed) !== 0);
        if (final || difference > 0) excess += patterns * difference;
      }
      if (excess <= 0) return true;
    }
    rivals.push(shifts);
    explored.set(key, rivals);
    return false;
  }

  /** `shifts` bounds each batch; `waiting` is the length of its drivers that are not placed. */
  function extend(placed: number, position: number, shifts: number[], waiting: number[]): void {
    const children = [];
    for (let register = 0; register < lengths.length; register++) {
      const bit = 1 << register;
      if (placed & bit || earlier[register] & ~placed) continue;
      if (routing && !mayFollow(routing, order.at(-1) ?? -1, register)) continue;
      const end = position + lengths[register];
      const child = { register, bound: 0, shifts: shifts.slice(), waiting: waiting.slice() };
      for (let batch = 0; batch < demands.length; batch++) {
        const { patterns, drivers, receivers } = demands[batch];
        if (drivers & bit) child.waiting[batch] -= lengths[register];
        const load = drivers & ~placed ? end + child.waiting[batch] : 0;
        const unload = receivers & bit ? total - position : 0;
        child.shifts[batch] = Math.max(shifts[batch], load, unload);
        child.bound += patterns * child.shifts[batch];
      }
      work += 4 * demands.length;
      if (child.bound < best) children.push(child);
    }
    for (const child of children.sort((a, b) => a.bound - b.bound)) {
      const now = placed | (1 << child.register);
      if (child.bound >= best || work > workLimit || isDominated(now, child.register, child.shifts))
        continue;
      order.push(child.register);
      if (now === everything) {
        best = child.bound;
        slots = order.map((register) => ({ register, flipFlops: lengths[register] }));
      } else {
        extend(now, position + lengths[child.register], child.shifts, child.waiting);
      }
      order.pop();
    }
  }

  const least = leastShifts(whole, { chains: 1, muxes: 0, splitRegisters: false });
  const driverLengths = demands.map(({ drivers }) => lengthOf(drivers));
  extend(0, 0, least, driverLengths);
  return { slots, proved: work <= workLimit };
}
