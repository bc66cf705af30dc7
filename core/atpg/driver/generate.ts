import { allTargets } from "../../circuit/faults/problem.js";
import type { TestModel } from "../../circuit/test-model/test-model.js";
import type { FaultList } from "../../model/faults.js";
import type { PatternSet } from "../../model/patterns.js";
import type { Resources } from "../../resources.js";
import { EFFORTS, type EffortName } from "../effort.js";
import { generateTests } from "../generate.js";
import { firstDetections } from "../grading.js";
import { NO_TEST } from "../jobs.js";
import type { Filler } from "../relax.js";
import { creditScanControls } from "./control-credit.js";
import { classStatus, modelFaults, proveUntestable, quickProof } from "./fault-status.js";
import { patternSetOf } from "./grade.js";
import { withRun } from "./views.js";

/** A compact pattern set for a test model, and the status that it gives every fault. */
export async function generateForModel(
  model: TestModel,
  effort: EffortName,
  resources: Resources,
  fill?: Filler,
): Promise<{ faults: FaultList; patterns: PatternSet }> {
  const { problem } = model;
  const { rows, verdicts, cares, first } = await withRun(
    problem,
    EFFORTS[effort],
    resources,
    async (run) => {
      const { patterns: rows, verdicts, cares } = await generateTests({ ...run, fill });
      // The account comes from simulating the final set, not from the generator's bookkeeping.
      const possible = allTargets(problem).filter((target) => verdicts[target] !== NO_TEST);
      return {
        rows,
        verdicts,
        cares,
        first: await firstDetections(run.pool, rows, possible, run.progress),
      };
    },
  );
  const status = classStatus(model, first, (target) => verdicts[target] === NO_TEST);
  await proveUntestable(model, status, { ...quickProof(resources), effort: EFFORTS[effort] });
  const set = patternSetOf(model, rows);
  if (model.architecture)
    await creditScanControls(model, model.architecture, status, resources.progress, set);
  const patterns = set.patterns.map((pattern, at) => ({ ...pattern, care: cares?.[at] }));
  return { faults: modelFaults(model, status, first), patterns: { ...set, patterns } };
}
