/** The quickest schedule on given chains, by whichever methods fit. */
import { mostOf } from "scanloom/sdk/math";
import {
  bypassCount,
  enableCount,
  hasConflicts,
  testedKernels,
  totalFlipFlops,
} from "../model/kernels.js";
import type { KernelSchedule } from "../model/kernels.js";
import { quickest } from "../model/numbers.js";
import { colouredBatches, coloursOf, fewestPatterns, parallelBatches } from "./conflicts.js";
import { depthOf, overlappedBatches, ownShifts, separateBatches, type Batch } from "./cost.js";
import { firstFitSchedule } from "./first-fit.js";
import { lockstepPlans, placeInTime, scheduleBatches, type Setup } from "./timeline.js";
import { enhancedSchedule, twoPhaseSchedule } from "./two-enables.js";

const MAXIMUM_FITTED_KERNELS = 300;

/** Every pattern flushes every chain, and is held as long as the deepest kernel needs. */
async function combinedSchedule(setup: Setup): Promise<KernelSchedule> {
  const { table, chains } = setup;
  const batches = hasConflicts(table) ? await fewestPatterns(table) : overlappedBatches(table);
  const enables = [...Array(enableCount(chains)).keys()];
  const shifts = mostOf(chains, ({ slots }) => totalFlipFlops(slots));
  const depth = depthOf(table, testedKernels(table));
  const plans = batches.map((batch) => ({ ...batch, enables, shifts, depth }));
  return placeInTime(setup, plans);
}

/** The schedule in which all chains shift and capture together. */
export async function lockstepSchedule(
  setup: Setup,
): Promise<KernelSchedule & { proved: boolean }> {
  const { table, chains, regime } = setup;
  const timed = (batches: readonly Batch[]): KernelSchedule => scheduleBatches(setup, batches);
  if (regime.scheme === "combined") return { ...(await combinedSchedule(setup)), proved: true };
  if (regime.scheme === "separate") return { ...timed(separateBatches(table)), proved: true };
  if (!hasConflicts(table)) return { ...timed(overlappedBatches(table)), proved: true };
  const shifts = ownShifts(table, chains, regime.policy);
  const { batches, proved } = await parallelBatches(table, shifts, regime.rough);
  const candidates = [batches, await fewestPatterns(table), colouredBatches(table)];
  // With bypasses, a set of kernels can need more shifts than any of them alone.
  const bypassed = bypassCount(chains) > 0;
  if (bypassed) candidates.push(separateBatches(table));
  return { ...quickest(candidates.map(timed)), proved: proved && !bypassed };
}

/** The kernels one by one, and the sets of compatible kernels one by one. */
function unbrokenSchedules(setup: Setup): KernelSchedule[] {
  const { table } = setup;
  const sets = coloursOf(table).map((colour) => overlappedBatches(table, colour));
  const plans = sets.flatMap((batches) => lockstepPlans(setup, batches));
  return [scheduleBatches(setup, separateBatches(table)), placeInTime(setup, plans)];
}

/** Without `interruptions`, the patterns of each kernel follow one another without a pause. */
export async function scheduleOn(setup: Setup, interruptions = true): Promise<KernelSchedule> {
  const { table, chains, regime } = setup;
  if (regime.scheme !== "overlapped") return lockstepSchedule(setup);
  const conflicting = hasConflicts(table);
  const mayPause = interruptions || !conflicting;
  const candidates = mayPause ? [await lockstepSchedule(setup)] : unbrokenSchedules(setup);
  const enables = enableCount(chains);
  const kernels = testedKernels(table).length;
  if (kernels === 0 || (mayPause && bypassCount(chains) > 0)) return quickest(candidates);
  if (enables === 2 && !conflicting) {
    candidates.push(twoPhaseSchedule(setup));
    const enhanced = interruptions && (await enhancedSchedule(setup));
    if (enhanced) candidates.push(enhanced);
  }
  if ((enables > 1 || !mayPause) && kernels <= MAXIMUM_FITTED_KERNELS)
    candidates.push(firstFitSchedule(setup, interruptions));
  return quickest(candidates);
}
