/** The quickest schedule on given chains, by whichever methods fit. */
import {
  bypassCount,
  enableCount,
  hasConflicts,
  testedKernels,
  totalFlipFlops,
} from "../model/kernels.js";
import type {
  KernelChain,
  KernelSchedule,
  KernelTable,
  ShiftPolicy,
  TestRegime,
} from "../model/kernels.js";
import { colouredBatches, coloursOf, fewestPatterns, parallelBatches } from "./conflicts.js";
import { cheapest, CostModel, depthOf, overlappedBatches, separateBatches } from "./cost.js";
import type { Batch } from "./cost.js";
import { bestFirstFit, scheduleEvents } from "./first-fit.js";
import { lockstepPlans, placeInTime, scheduleBatches } from "./timeline.js";
import { enhancedSchedule, needsOf, twoPhaseSchedule } from "./two-enables.js";

/** First fit tries orders until about this many pairs of kernels have been looked at. */
const FIT_WORK = 150_000;
const MAXIMUM_FITTED_KERNELS = 300;

/** By kernel: the shifts that it needs when it is tested alone. */
export function ownShifts(
  table: KernelTable,
  chains: readonly KernelChain[],
  policy: ShiftPolicy,
): number[] {
  const model = new CostModel(table, separateBatches(table), policy);
  const shifts = table.kernels.map(() => 0);
  model.shifts(chains).forEach((count, batch) => (shifts[model.batches[batch].kernels[0]] = count));
  return shifts;
}

/** Every pattern flushes every chain, and is held as long as the deepest kernel needs. */
async function combinedSchedule(
  table: KernelTable,
  chains: readonly KernelChain[],
): Promise<KernelSchedule> {
  const batches = hasConflicts(table) ? await fewestPatterns(table) : overlappedBatches(table);
  const pace = {
    enables: [...Array(enableCount(chains)).keys()],
    shifts: chains.reduce((most, { slots }) => Math.max(most, totalFlipFlops(slots)), 0),
    depth: depthOf(table, testedKernels(table)),
  };
  return placeInTime(
    table,
    chains,
    batches.map((batch) => [{ ...batch, ...pace }]),
  );
}

/** The schedule in which all chains shift and capture together. */
export async function lockstepSchedule(
  table: KernelTable,
  chains: readonly KernelChain[],
  regime: TestRegime,
): Promise<KernelSchedule & { proved: boolean }> {
  const timed = (batches: readonly Batch[]): KernelSchedule =>
    scheduleBatches(table, chains, batches, regime);
  if (regime.scheme === "combined")
    return { ...(await combinedSchedule(table, chains)), proved: true };
  if (regime.scheme === "separate") return { ...timed(separateBatches(table)), proved: true };
  if (!hasConflicts(table)) return { ...timed(overlappedBatches(table)), proved: true };
  const { batches, proved } = await parallelBatches(
    table,
    ownShifts(table, chains, regime.policy),
    regime.rough,
  );
  const candidates = [batches, await fewestPatterns(table), colouredBatches(table)];
  // With bypasses, a set of kernels can need more shifts than any of them alone.
  const bypassed = bypassCount(chains) > 0;
  if (bypassed) candidates.push(separateBatches(table));
  return {
    ...cheapest(candidates.map(timed), ({ cycles }) => cycles),
    proved: proved && !bypassed,
  };
}

/** The kernels one by one, and the sets of compatible kernels one by one. */
function unbrokenSchedules(
  table: KernelTable,
  chains: readonly KernelChain[],
  regime: TestRegime,
): KernelSchedule[] {
  const groups = coloursOf(table)
    .flatMap((colour) => lockstepPlans(table, chains, overlappedBatches(table, colour), regime))
    .map((plan) => [plan]);
  return [
    scheduleBatches(table, chains, separateBatches(table), regime),
    placeInTime(table, chains, groups, regime.controlRegister),
  ];
}

/** Without `interruptions`, the patterns of each kernel follow one another without a pause. */
export async function scheduleOn(
  table: KernelTable,
  chains: readonly KernelChain[],
  regime: TestRegime,
  interruptions = true,
): Promise<KernelSchedule> {
  const { policy, scheme } = regime;
  const conflicting = hasConflicts(table);
  const mayPause = interruptions || !conflicting || scheme !== "overlapped";
  const candidates: (KernelSchedule | undefined)[] = mayPause
    ? [await lockstepSchedule(table, chains, regime)]
    : unbrokenSchedules(table, chains, regime);
  const enables = enableCount(chains);
  const kernels = testedKernels(table).length;
  if (scheme === "overlapped" && (bypassCount(chains) === 0 || !mayPause) && kernels > 0) {
    if (enables === 2 && !conflicting) {
      candidates.push(twoPhaseSchedule(table, chains, policy));
      if (interruptions) candidates.push(await enhancedSchedule(table, chains, policy));
    }
    if ((enables > 1 || !mayPause) && kernels <= MAXIMUM_FITTED_KERNELS) {
      const problem = { table, needs: needsOf(table, chains, policy), interruptions };
      candidates.push(
        scheduleEvents(problem, chains, bestFirstFit(problem, FIT_WORK / kernels ** 2)),
      );
    }
  }
  return cheapest(candidates, (schedule) => schedule?.cycles ?? Infinity)!;
}
