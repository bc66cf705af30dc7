import {
  firstDetections,
  JobPool,
  modelFaults,
  patternSetOf,
  relax,
  usefulThreads,
  withConfirmedLoads,
} from "scanloom/sdk/atpg";
import type { Filler } from "scanloom/sdk/atpg";
import { allTargets, type TestModel } from "scanloom/sdk/circuit";
import type { Resources } from "scanloom/sdk/plugin";
import { DETECTED, type FaultList, type PatternSet } from "scanloom/sdk/test";

interface Tests {
  readonly faults: FaultList;
  readonly patterns: PatternSet;
}

/** `first` has each target's first detecting pattern, which a fault must still have if it had one. */
function regraded(model: TestModel, faults: FaultList, first: Int32Array): FaultList {
  const { firstPattern } = modelFaults(model, model.shiftStatus, first);
  const doubtful = new Set(model.doubtful);
  const isLost = (pattern: number, fault: number): boolean =>
    pattern < 0 && faults.firstPattern[fault] >= 0 && !doubtful.has(faults.faultClass[fault]);
  if (firstPattern.some(isLost)) throw new Error("Filling the patterns lost a fault.");
  const status = faults.status.map((old, fault) => (firstPattern[fault] < 0 ? old : DETECTED));
  return { ...faults, firstPattern, status };
}

/** The patterns with their don't-cares marked and filled anew, and the faults simulated on those. */
export function refill(
  model: TestModel,
  { faults, patterns }: Tests,
  fill: Filler,
  { threads, progress }: Resources,
): Promise<Tests> {
  return JobPool.use(model.problem, usefulThreads(model, threads), async (pool) => {
    const originals = patterns.patterns.map((pattern) => pattern.inputs);
    const { filled, cares } = await relax(pool, originals, progress, fill);
    const first = await firstDetections(pool, filled, allTargets(model.problem), progress);
    const set = patternSetOf(model, filled);
    const marked = set.patterns.map((pattern, index) => ({ ...pattern, care: cares[index] }));
    return {
      faults: await withConfirmedLoads(model, regraded(model, faults, first), set, progress),
      patterns: { ...set, patterns: marked },
    };
  });
}
