/** Scheduling on chains with any number of enables, and with conflicts (Gupta, chapter 7). */
import { groupsBy, mostOf } from "scanloom/sdk/math";
import { conflictsOf, type KernelSchedule, type KernelTable } from "../model/kernels.js";
import { distinct } from "../model/numbers.js";
import { depthOf, needsOf, type Needs } from "./cost.js";
import { placeInTime, type Setup } from "./timeline.js";

/** Orders are tried until about this many pairs of kernels have been looked at. */
const FIT_WORK = 150_000;

/** Patterns of one kernel, from `start` up to `end`. The first load is not counted. */
export interface KernelEvent {
  readonly kernel: number;
  readonly start: number;
  readonly end: number;
  readonly shifts: number;
  readonly period: number;
}

export interface FitProblem {
  readonly table: KernelTable;
  readonly needs: Needs;
  /** Whether a kernel's patterns may pause, or change their pace. */
  readonly interruptions: boolean;
}

function lengthOf(events: readonly KernelEvent[]): number {
  return mostOf(events, ({ end }) => end);
}

/** Adds a kernel as early as it fits. On chains that are busy it takes their pace and phase. */
export function firstFit(
  { table, needs, interruptions }: FitProblem,
  events: readonly KernelEvent[],
  kernel: number,
): KernelEvent[] {
  const need = needs.get(kernel)!;
  const { depth, patterns } = table.kernels[kernel];
  const conflicts = (event: KernelEvent): boolean => conflictsOf(table)[kernel].has(event.kernel);
  const related = events.filter(
    (event) =>
      conflicts(event) ||
      needs.get(event.kernel)!.enables.some((enable) => need.enables.includes(enable)),
  );
  const all = [...events];
  for (let start = 0, left = patterns; left > 0;) {
    const ahead = related.filter(({ end }) => end > start);
    const running = ahead.filter((event) => event.start <= start);
    const { shifts, period } = running[0] ?? {
      shifts: need.shifts,
      period: need.shifts + depth + 1,
    };
    const lag = running.length > 0 ? (start - running[0].start) % period : 0;
    if (lag > 0) {
      start += period - lag;
      continue;
    }
    const clashes = (event: KernelEvent): boolean =>
      conflicts(event) ||
      event.period !== period ||
      event.shifts !== shifts ||
      (event.start - start) % period !== 0;
    const limit = ahead.reduce((least, event) => {
      if (clashes(event)) return Math.min(least, event.start);
      // Once the kernels that set the pace are done, this one may go faster.
      return interruptions && event.start <= start ? Math.min(least, event.end) : least;
    }, Infinity);
    const suffices = shifts >= need.shifts && period - shifts > depth;
    const count = suffices ? Math.min(left, Math.floor((limit - start) / period)) : 0;
    if (count >= (interruptions ? 1 : left)) {
      all.push({ kernel, start, end: start + count * period, shifts, period });
      left -= count;
      start += count * period;
    } else {
      start = ahead.reduce(
        (least, event) => Math.min(least, event.start > start ? event.start : event.end),
        Infinity,
      );
    }
  }
  return all;
}

/** The shortest of the schedules that the orders of the kernels give. */
function bestFirstFit(problem: FitProblem): readonly KernelEvent[] {
  const { needs } = problem;
  const fitLimit = FIT_WORK / needs.size ** 2;
  let best: readonly KernelEvent[] | undefined;
  let fits = 0;
  function extend(events: readonly KernelEvent[], waiting: readonly number[]): void {
    if (best && lengthOf(events) >= lengthOf(best)) return;
    if (waiting.length === 0) best = events;
    for (const kernel of waiting) {
      if (++fits > fitLimit && best) return;
      const others = waiting.filter((other) => other !== kernel);
      extend(firstFit(problem, events, kernel), others);
    }
  }
  // A kernel can join the pace of a slower one, but not the other way round.
  const slowestFirst = [...needs.keys()].sort(
    (a, b) => needs.get(b)!.shifts - needs.get(a)!.shifts,
  );
  extend([], slowestFirst);
  return best!;
}

/** Joins the events that run in step into sessions, and adds the loads that they leave out. */
export function firstFitSchedule(setup: Setup, interruptions: boolean): KernelSchedule {
  const { table, chains, regime } = setup;
  const needs = needsOf(table, chains, regime.policy);
  const paceOf = ({ shifts, period, start }: KernelEvent): string =>
    `${shifts} ${period} ${start % period}`;
  const plans = groupsBy(bestFirstFit({ table, needs, interruptions }), paceOf).flatMap((group) => {
    const { shifts, period } = group[0];
    const times = distinct(group.flatMap(({ start, end }) => [start, end]));
    return times.flatMap((start, index) => {
      const running = group.filter((event) => event.start <= start && start < event.end);
      if (running.length === 0) return [];
      const kernels = distinct(running.map(({ kernel }) => kernel));
      const enables = distinct(kernels.flatMap((kernel) => needs.get(kernel)!.enables));
      const patterns = (times[index + 1] - start) / period;
      return { kernels, patterns, enables, shifts, depth: depthOf(table, kernels), start };
    });
  });
  plans.sort((a, b) => a.start - b.start);
  return placeInTime(setup, plans);
}
