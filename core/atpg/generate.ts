/** Test generation: rank the faults, settle the hard ones, pack patterns, then thin them out. */
import { allTargets, targetCount } from "../circuit/faults/problem.js";
import { classify, detectionRates } from "./classify.js";
import { laneCount } from "./effort.js";
import type { Generation } from "./generation.js";
import { NEEDS_MITER, NO_TEST } from "./jobs.js";
import { relax } from "./relax.js";
import { thinOut } from "./thin-out.js";

export interface GeneratedTests {
  readonly patterns: Uint8Array[];
  /** By target: `NO_TEST`, `GIVEN_UP`, or a lower value when a pattern detects it. */
  readonly verdicts: Uint8Array;
  /** After a fill: 1 for each bit that a fault needs. */
  readonly cares?: Uint8Array[];
}

const MAXIMUM_SETS = 4;

/** Starts each pattern from the hardest fault left, and adds as many others as will fit. */
async function packPatterns(
  run: Generation,
  order: Int32Array,
  verdicts: Uint8Array,
): Promise<Uint8Array[]> {
  const { pool, effort, random, progress } = run;
  const { problem } = pool;
  const finished = new Uint8Array(targetCount(problem));
  const patterns: Uint8Array[] = [];
  let waiting = order;
  while (waiting.length > 0) {
    const lanes = laneCount(problem, patterns.length);
    const jobs = Array.from({ length: Math.min(lanes, waiting.length) }, (_, lane) => ({
      start: random.bits(problem.inputs.length),
      kept: new Int32Array(0),
      candidates: shareOf(waiting, lane, lanes, verdicts),
      firstConflicts: effort.conflicts,
      limits: effort.packing,
      simulated: waiting,
    }));
    (await pool.map("pack", jobs)).forEach(({ pattern, detected, verdict }, lane) => {
      if (!finished[waiting[lane]]) verdicts[waiting[lane]] = verdict!;
      if (finish(detected, finished)) patterns.push(pattern);
      finished[waiting[lane]] = 1;
    });
    waiting = without(waiting, finished);
    await progress(order.length - waiting.length, order.length, "faults covered");
  }
  return patterns;
}

/** Every `lanes`th target, as the candidates of a job. */
function shareOf(
  targets: Int32Array,
  lane: number,
  lanes: number,
  verdicts: Uint8Array,
): Int32Array {
  const candidates = new Int32Array(Math.ceil((targets.length - lane) / lanes));
  for (let index = 0; index < candidates.length; index++) {
    const target = targets[index * lanes + lane];
    candidates[index] = verdicts[target] === NEEDS_MITER ? ~target : target;
  }
  return candidates;
}

/** Marks the targets, and says whether any was not marked yet. */
function finish(targets: Int32Array, finished: Uint8Array): boolean {
  let wereAll = 1;
  for (let index = 0; index < targets.length; index++) {
    wereAll &= finished[targets[index]];
    finished[targets[index]] = 1;
  }
  return wereAll === 0;
}

function without(targets: Int32Array, dropped: Uint8Array): Int32Array {
  const kept = new Int32Array(targets.length);
  let count = 0;
  for (let index = 0; index < targets.length; index++) {
    kept[count] = targets[index];
    count += dropped[targets[index]] ^ 1;
  }
  return kept.slice(0, count);
}

/** Compact patterns for every target of the pool's problem that has a test. */
export async function generateTests(run: Generation): Promise<GeneratedTests> {
  const { problem } = run.pool;
  const randomPatterns = run.random.patterns(run.effort.rankingPatterns, problem.inputs.length);
  const rates = await detectionRates(run, randomPatterns, allTargets(problem));
  const verdicts = new Uint8Array(targetCount(problem));
  const directedRates = await classify(
    run,
    allTargets(problem).filter((target) => rates[target] === 0),
    verdicts,
  );
  const difficulty = run.pool.local.builder.difficulties;
  const order = allTargets(problem)
    .filter((target) => verdicts[target] < NO_TEST)
    .sort(
      (a, b) =>
        rates[a] - rates[b] ||
        directedRates[a] - directedRates[b] ||
        difficulty[b] - difficulty[a] ||
        a - b,
    );
  const sets: Uint8Array[][] = [];
  do {
    const packed = await packPatterns(run, order, verdicts);
    sets.push(run.effort.passes > 0 ? await thinOut(run, packed, order, verdicts) : packed);
  } while (
    sets.length < MAXIMUM_SETS &&
    (sets.length + 1) * sets[0].length * problem.circuit.size < run.effort.restartBudget
  );
  const patterns = sets.reduce((best, set) => (set.length < best.length ? set : best));
  if (!run.fill) return { patterns, verdicts };
  const { filled, cares } = await relax(run.pool, patterns, run.progress, run.fill);
  return { patterns: filled, cares, verdicts };
}
