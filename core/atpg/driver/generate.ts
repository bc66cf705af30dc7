import { allTargets, withTargets } from "../../circuit/faults/problem.js";
import type { TestModel } from "../../circuit/test-model/test-model.js";
import { withFurther, type FaultList } from "../../model/faults.js";
import type { PatternSet } from "../../model/patterns.js";
import type { Resources } from "../../resources.js";
import { EFFORTS, type EffortName } from "../effort.js";
import { generateTests } from "../generate.js";
import { firstDetections } from "../grading.js";
import { NO_TEST } from "../jobs.js";
import type { Filler, Shaping } from "../relax.js";
import { withConfirmedLoads } from "./confirm-loads.js";
import { creditScanControls } from "./control-credit.js";
import { classStatus, modelFaults, proveUntestable, quickProof } from "./fault-status.js";
import { patternSetOf } from "./grade.js";
import { firstPatternsIn, joinedSets } from "./pattern-sets.js";
import { withRun } from "./views.js";

interface Tests {
  readonly faults: FaultList;
  readonly patterns: PatternSet;
}

/** Patterns for what `earlier` misses. Returns them, with each class's status and each target's first pattern, counted on from those. */
async function topUp(
  model: TestModel,
  earlier: PatternSet | undefined,
  effort: EffortName,
  resources: Resources,
  shaping: Shaping,
): Promise<{ added: PatternSet; status: Uint8Array; first: Int32Array }> {
  const all = allTargets(model.problem);
  const first = earlier ? await firstPatternsIn(model, earlier, resources) : all.map(() => -1);
  const open = all.filter((target) => first[target] < 0);
  const problem = earlier ? withTargets(model.problem, open) : model.problem;
  const hasNoTest = new Uint8Array(all.length);
  const { patterns: rows, cares } = await withRun(
    problem,
    EFFORTS[effort],
    resources,
    async (run) => {
      const tests = await generateTests({ ...run, ...shaping });
      // The account comes from simulating the final set, not from the generator's bookkeeping.
      const possible = allTargets(problem).filter((target) => tests.verdicts[target] !== NO_TEST);
      const found = await firstDetections(run.pool, tests.patterns, possible, run.progress);
      open.forEach((target, at) => {
        if (found[at] >= 0) first[target] = (earlier?.patterns.length ?? 0) + found[at];
        hasNoTest[target] = Number(tests.verdicts[at] === NO_TEST);
      });
      return tests;
    },
  );
  const status = classStatus(model, first, (target) => hasNoTest[target] === 1);
  await proveUntestable(model, status, { ...quickProof(resources), effort: EFFORTS[effort] });
  const set = patternSetOf(model, rows);
  const patterns = set.patterns.map((pattern, at) => ({ ...pattern, care: cares?.[at] }));
  return { added: { ...set, patterns }, status, first };
}

/** The faults of a model under the program that plain chains make of a set. `first` has each target's first pattern. */
export async function faultsUnder(
  model: TestModel,
  set: PatternSet,
  status: Uint8Array,
  first: Int32Array,
  { progress }: Resources,
): Promise<FaultList> {
  if (model.architecture)
    await creditScanControls(model, model.architecture, status, progress, set);
  return withConfirmedLoads(model, modelFaults(model, status, first), set, progress);
}

/** One compact pattern set for several test models of a design. Each tops up the patterns of those before it. */
export async function generateForModels(
  models: readonly TestModel[],
  effort: EffortName,
  resources: Resources,
  shapingOf: (model: TestModel) => Shaping,
): Promise<Tests> {
  let set: PatternSet | undefined;
  const rounds = [];
  for (const model of models) {
    const { added, ...account } = await topUp(model, set, effort, resources, shapingOf(model));
    const share = { after: set?.patterns.length ?? 0, patterns: added.patterns.length };
    rounds.push({ model, share, ...account });
    set = joinedSets(set, added, model);
  }
  const lists: FaultList[] = [];
  for (const { model, share, status, first } of rounds)
    lists.push({ ...(await faultsUnder(model, set!, status, first, resources)), share });
  return { faults: withFurther(lists), patterns: set! };
}

/** A compact pattern set for a test model, and the status that it gives every fault. */
export function generateForModel(
  model: TestModel,
  effort: EffortName,
  resources: Resources,
  fill?: Filler,
): Promise<Tests> {
  return generateForModels([model], effort, resources, () => ({ fill }));
}
