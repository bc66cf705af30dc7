/** Schedules for two groups of chains that shift and capture apart (Narayanan, chapter 7). */
import { minimise } from "scanloom/sdk/math";
import type { Row } from "scanloom/sdk/math";
import { enableCount, testedKernels } from "../model/kernels.js";
import type { KernelChain, KernelSchedule, KernelTable, ShiftPolicy } from "../model/kernels.js";
import { CostModel, depthOf, overlappedBatches, separateBatches } from "./cost.js";
import { lockstepPlans, placeInTime } from "./timeline.js";
import type { SessionPlan } from "./timeline.js";

/** The shifts of each group that the integer program may choose from. */
const MAXIMUM_CHOICES = 10;
const NODE_LIMIT = 300;

/** What a kernel asks of the chains. One without registers goes with the first enable. */
export interface Need {
  readonly enables: readonly number[];
  /** By enable, and the most of those. */
  readonly shiftsOn: readonly number[];
  readonly shifts: number;
}

/** By kernel that has patterns. No bypass is taken. */
export function needsOf(
  table: KernelTable,
  chains: readonly KernelChain[],
  policy: ShiftPolicy,
): Map<number, Need> {
  const model = new CostModel(table, separateBatches(table), policy);
  const byEnable = Array.from({ length: enableCount(chains) }, (_, enable) =>
    model.longest(
      chains
        .filter((chain) => chain.enable === enable)
        .map(({ slots }) => model.chainShifts(slots)),
    ),
  );
  return new Map(
    model.batches.map(({ kernels: [kernel] }, batch) => {
      const shiftsOn = byEnable.map((shifts) => shifts[batch]);
      const used = [...shiftsOn.keys()].filter((enable) => shiftsOn[enable] > 0);
      const shifts = shiftsOn.reduce((most, each) => Math.max(most, each));
      return [kernel, { enables: used.length > 0 ? used : [0], shiftsOn, shifts }];
    }),
  );
}

/** All chains run together until every kernel that spans both groups is done; then each group alone. */
export function twoPhaseSchedule(
  table: KernelTable,
  chains: readonly KernelChain[],
  policy: ShiftPolicy,
): KernelSchedule {
  const needs = needsOf(table, chains, policy);
  const tested = testedKernels(table);
  const patternsOf = (kernel: number): number => table.kernels[kernel].patterns;
  const shared = tested.filter((kernel) => needs.get(kernel)!.enables.length > 1);
  const synchronous = shared.reduce((most, kernel) => Math.max(most, patternsOf(kernel)), 0);
  const regime = { policy, controlRegister: false };
  const together = overlappedBatches(table).filter(({ kernels }) =>
    kernels.some((kernel) => patternsOf(kernel) <= synchronous),
  );
  const apart = [0, 1].flatMap((enable) => {
    const own = tested.filter((kernel) => needs.get(kernel)!.enables[0] === enable);
    const plans = lockstepPlans(table, chains, overlappedBatches(table, own, synchronous), regime);
    return plans.map((plan) => ({ ...plan, enables: [enable] }));
  });
  const plans = [...lockstepPlans(table, chains, together, regime), ...apart];
  return placeInTime(
    table,
    chains,
    plans.map((plan) => [plan]),
  );
}

/** What runs in one unit of a mode: a plan's patterns are those of one unit. */
interface HeldLogic {
  readonly plans: readonly SessionPlan[];
  readonly cycles: number;
}

function choicesOf(needs: Iterable<Need>, enable: number): number[] {
  const used = [...needs].filter(({ enables }) => enables.includes(enable));
  const all = [...new Set(used.map(({ shiftsOn }) => shiftsOn[enable]))].sort((a, b) => b - a);
  const stride = Math.ceil(all.length / MAXIMUM_CHOICES);
  return all.filter((_, index) => index % stride === 0 || index === all.length - 1);
}

/**
 * Lets an integer program share the time between three kinds of mode: both groups in lockstep; one
 * capturing at every so-manyth capture of the other; and each free at its own pace, which serves
 * no kernel that spans both.
 */
export async function enhancedSchedule(
  table: KernelTable,
  chains: readonly KernelChain[],
  policy: ShiftPolicy,
): Promise<KernelSchedule | undefined> {
  const needs = needsOf(table, chains, policy);
  const tested = testedKernels(table);
  const depth = depthOf(table, tested);
  const served = (test: (need: Need) => boolean): number[] =>
    tested.filter((kernel) => test(needs.get(kernel)!));
  const alone = (enable: number, shifts: number, patterns: number): SessionPlan => {
    const kernels = served((need) => `${need.enables}` === `${enable}` && need.shifts <= shifts);
    return { kernels, patterns, enables: [enable], shifts, depth };
  };
  const choices = [0, 1].map((enable) => choicesOf(needs.values(), enable));
  const joint: HeldLogic[] = [...new Set(choices.flat())].map((shifts) => ({
    plans: [
      {
        kernels: served((need) => need.shifts <= shifts),
        patterns: 1,
        enables: [0, 1],
        shifts,
        depth,
      },
    ],
    cycles: shifts + depth + 1,
  }));
  for (const [fast, slow] of [
    [0, 1],
    [1, 0],
  ]) {
    for (const short of choices[fast]) {
      for (const long of choices[slow].filter((shifts) => shifts > short)) {
        const ratio = Math.ceil((long + depth + 1) / (short + depth + 1));
        const period = ratio * (short + depth + 1);
        const kernels = served(
          ({ enables, shiftsOn }) =>
            enables.includes(slow) && shiftsOn[slow] <= long && shiftsOn[fast] <= short,
        );
        const slowPlan = { kernels, patterns: 1, enables: [slow], shifts: long, depth, period };
        joint.push({ plans: [slowPlan, alone(fast, short, ratio)], cycles: period });
      }
    }
  }
  const sum = ({ plans }: HeldLogic): number => plans[0].shifts + plans.at(-1)!.shifts;
  joint.sort((a, b) => b.plans[0].shifts - a.plans[0].shifts || sum(b) - sum(a));
  const free = choices.flatMap((list, enable) =>
    list.map((shifts) => ({ plans: [alone(enable, shifts, 1)], cycles: shifts + depth + 1 })),
  );

  // The last variable is the length of the free phase.
  const modes = [...joint, ...free];
  const rows: Row[] = tested.map((kernel) => ({
    terms: modes.flatMap(({ plans }, mode) =>
      plans
        .filter(({ kernels }) => kernels.includes(kernel))
        .map(({ patterns }) => [mode, patterns] as const),
    ),
    atLeast: table.kernels[kernel].patterns,
  }));
  for (const enable of [0, 1]) {
    const spent = free.flatMap(({ plans, cycles }, index) =>
      plans[0].enables[0] === enable ? [[joint.length + index, -cycles] as const] : [],
    );
    rows.push({ terms: [[modes.length, 1], ...spent], atLeast: 0 });
  }
  const solution = await minimise(
    [...joint.map(({ cycles }) => cycles), ...free.map(() => 0), 1].map((cost) => ({ cost })),
    rows,
    NODE_LIMIT,
  );
  if (!solution) return undefined;

  const left = table.kernels.map(({ patterns }) => patterns);
  const groups = modes.flatMap(({ plans }, mode) => {
    const open = plans.map((plan) => ({
      ...plan,
      kernels: plan.kernels.filter((kernel) => left[kernel] > 0),
    }));
    const wanted = open.flatMap(({ kernels, patterns }) =>
      kernels.map((kernel) => Math.ceil(left[kernel] / patterns)),
    );
    const units = Math.min(
      solution.values[mode],
      wanted.reduce((most, each) => Math.max(most, each), 0),
    );
    for (const { kernels, patterns } of open)
      for (const kernel of kernels) left[kernel] -= units * patterns;
    return units > 0 ? [open.map((plan) => ({ ...plan, patterns: units * plan.patterns }))] : [];
  });
  return placeInTime(table, chains, groups);
}
