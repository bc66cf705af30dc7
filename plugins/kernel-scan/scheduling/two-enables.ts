/**
 * Schedules for two groups of chains, each on a scan enable of its own (Narayanan, chapter 7). The
 * group that needs fewer shifts can then capture more often. But a kernel that spans both groups
 * gets a pattern only when they capture in the same clock.
 */
import { minimise, mostOf, type Row } from "scanloom/sdk/math";
import { testedKernels, type KernelSchedule, type KernelTable } from "../model/kernels.js";
import { distinct } from "../model/numbers.js";
import { depthOf, needsOf, overlappedBatches, type Need, type Needs } from "./cost.js";
import { lockstepPlans, periodOf, placeInTime, type SessionPlan, type Setup } from "./timeline.js";

const ENABLES = [0, 1];
/** The shifts that a group may choose from. Each pair of choices adds a variable to be solved. */
const MAXIMUM_CHOICES = 10;
const NODE_LIMIT = 300;

function kernelsWith(needs: Needs, test: (need: Need) => boolean): number[] {
  return [...needs.keys()].filter((kernel) => test(needs.get(kernel)!));
}

/** All chains run together until every kernel that spans both groups is done; then each group alone. */
export function twoPhaseSchedule(setup: Setup): KernelSchedule {
  const { table, chains, regime } = setup;
  const needs = needsOf(table, chains, regime.policy);
  const patternsOf = (kernel: number): number => table.kernels[kernel].patterns;
  const spanning = kernelsWith(needs, ({ enables }) => enables.length > 1);
  const firstPhasePatterns = mostOf(spanning, patternsOf);

  // A batch ends when one of its kernels is done, so these fill the first phase exactly.
  const together = overlappedBatches(table).filter(({ kernels }) =>
    kernels.some((kernel) => patternsOf(kernel) <= firstPhasePatterns),
  );
  const firstPhase = lockstepPlans(setup, together);
  const secondPhase = ENABLES.flatMap((enable) => {
    const own = kernelsWith(needs, ({ enables }) => enables[0] === enable);
    const rest = overlappedBatches(table, own, firstPhasePatterns);
    return lockstepPlans(setup, rest).map((plan) => ({ ...plan, enables: [enable] }));
  });
  return placeInTime(setup, [...firstPhase, ...secondPhase]);
}

/**
 * The shortest stretch of a schedule that can be repeated: plans that start together, and last for
 * the one pattern of the first. The numbers of shifts decide which kernels it serves.
 */
type Round = readonly SessionPlan[];

/** Lists the rounds that are worth trying. Each holds its patterns for `depth` clocks. */
class Rounds {
  constructor(
    private readonly needs: Needs,
    private readonly depth: number,
  ) {}

  /** The rounds that occupy both groups, by falling shifts: each unload then covers the next load. */
  joint(): Round[] {
    const choices = ENABLES.map((enable) => this.choicesOf(enable));
    const rounds = [...new Set(choices.flat())].map((shifts) => this.inLockstep(shifts));
    for (const fast of ENABLES) {
      for (const short of choices[fast])
        for (const long of choices[1 - fast])
          if (long > short) rounds.push(this.geared(fast, short, long));
    }
    return rounds.sort((a, b) => b[0].shifts - a[0].shifts || b.at(-1)!.shifts - a.at(-1)!.shifts);
  }

  /** The rounds of one group at its own pace, whatever the other does. */
  free(): Round[] {
    return ENABLES.flatMap((enable) =>
      this.choicesOf(enable).map((shifts) => [this.alone(enable, shifts)]),
    );
  }

  /** The shifts that kernels need of a group, most first. Thinning keeps the most and the fewest. */
  private choicesOf(enable: number): number[] {
    const users = [...this.needs.values()].filter(({ enables }) => enables.includes(enable));
    const all = distinct(users.map(({ shiftsOn }) => shiftsOn[enable])).reverse();
    const stride = Math.ceil(all.length / MAXIMUM_CHOICES);
    return all.filter((_, index) => index % stride === 0 || index === all.length - 1);
  }

  private inLockstep(shifts: number): Round {
    return [this.onePattern(ENABLES, shifts, (need) => need.shifts <= shifts)];
  }

  /**
   * The `fast` group captures several times, `short` shifts apart, while the slow one shifts `long`.
   * The slow one waits to capture along with the fast one, so it also serves kernels that span both.
   */
  private geared(fast: number, short: number, long: number): Round {
    const slow = 1 - fast;
    const fits = ({ enables, shiftsOn }: Need): boolean =>
      enables.includes(slow) && shiftsOn[slow] <= long && shiftsOn[fast] <= short;
    const slowPlan = this.onePattern([slow], long, fits);
    const fastPlan = this.alone(fast, short);
    const ratio = Math.ceil(periodOf(slowPlan) / periodOf(fastPlan));
    return [
      { ...slowPlan, period: ratio * periodOf(fastPlan) },
      { ...fastPlan, patterns: ratio },
    ];
  }

  /** A pattern for the kernels that lie wholly in one group. */
  private alone(enable: number, shifts: number): SessionPlan {
    const fits = (need: Need): boolean =>
      need.enables.every((each) => each === enable) && need.shifts <= shifts;
    return this.onePattern([enable], shifts, fits);
  }

  private onePattern(
    enables: number[],
    shifts: number,
    fits: (need: Need) => boolean,
  ): SessionPlan {
    const kernels = kernelsWith(this.needs, fits);
    return { kernels, patterns: 1, enables, shifts, depth: this.depth };
  }
}

/**
 * How often to repeat each joint round, and then each free one, for the least time. The two groups
 * run their free rounds side by side, so those cost only the length of the phase that holds them.
 */
async function chooseRepeats(
  table: KernelTable,
  joint: readonly Round[],
  free: readonly Round[],
): Promise<number[] | undefined> {
  // A variable for the repeats of each round, and a last one for the cycles of the free phase.
  const costs = [...joint.map(([plan]) => periodOf(plan)), ...free.map(() => 0), 1];
  const variables = costs.map((cost) => ({ cost }));
  const freePhase = variables.length - 1;

  const getsItsPatterns = (kernel: number): Row => ({
    terms: [...joint, ...free].flatMap((round, variable) => {
      const plan = round.find(({ kernels }) => kernels.includes(kernel));
      return plan ? [[variable, plan.patterns] as const] : [];
    }),
    atLeast: table.kernels[kernel].patterns,
  });
  const fitsFreePhase = (enable: number): Row => {
    const spent = free.flatMap(([plan], index) =>
      plan.enables.includes(enable) ? [[joint.length + index, -periodOf(plan)] as const] : [],
    );
    return { terms: [[freePhase, 1], ...spent], atLeast: 0 };
  };
  const rows = [...testedKernels(table).map(getsItsPatterns), ...ENABLES.map(fitsFreePhase)];
  return (await minimise(variables, rows, NODE_LIMIT))?.values;
}

/**
 * Repeats each round as often as chosen, but not for kernels that are done: the integer program
 * asks only for enough patterns, and may have given more.
 */
function repeated(table: KernelTable, rounds: Round[], repeats: number[]): SessionPlan[][] {
  const left = table.kernels.map(({ patterns }) => patterns);
  const repeatsToFinish = ({ kernels, patterns }: SessionPlan): number =>
    mostOf(kernels, (kernel) => Math.ceil(left[kernel] / patterns));
  return rounds.flatMap((round, index) => {
    const count = Math.min(repeats[index], mostOf(round, repeatsToFinish));
    const plans = round.map((plan) => ({
      ...plan,
      kernels: plan.kernels.filter((kernel) => left[kernel] > 0),
      patterns: count * plan.patterns,
    }));
    for (const { kernels, patterns } of plans)
      for (const kernel of kernels) left[kernel] -= patterns;
    return count > 0 ? [plans] : [];
  });
}

/**
 * Lets an integer program share the time between the kinds of round. Undefined if it finds no
 * solution within its limit.
 */
export async function enhancedSchedule(setup: Setup): Promise<KernelSchedule | undefined> {
  const { table, chains, regime } = setup;
  const needs = needsOf(table, chains, regime.policy);
  const rounds = new Rounds(needs, depthOf(table, testedKernels(table)));
  const [joint, free] = [rounds.joint(), rounds.free()];
  const repeats = await chooseRepeats(table, joint, free);
  return repeats && placeInTime(setup, repeated(table, [...joint, ...free], repeats));
}
