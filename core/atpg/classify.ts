import { problemOfPart } from "../circuit/faults/parts.js";
import { allTargets, targetCount, type TestProblem } from "../circuit/faults/problem.js";
import type { Generation } from "./generation.js";
import { detectionRates, firstDetectionsIn, partsIfLarge } from "./grading.js";
import { JobPool } from "./job-pool.js";
import { NO_TEST } from "./jobs.js";

const TARGETS_PER_JOB = 32;
const JOBS_PER_ROUND = 8;

/**
 * Decides for each of the targets whether it has a test, and writes that into `verdicts`. The tests
 * found are simulated, which decides most targets without a search. Returns by target how often
 * those tests detect it: the rarer, the harder it is. `tests` gets one for each target that has any.
 */
export async function classify(
  run: Generation,
  targets: Int32Array,
  verdicts: Uint8Array,
  tests?: Map<number, Uint8Array>,
): Promise<Float32Array> {
  const { pool, effort, random, progress } = run;
  const rates = new Float32Array(targetCount(pool.problem));
  const searched = new Uint8Array(rates.length);
  let waiting = targets;
  for (let round = 1; waiting.length > 0; round++) {
    // Targets spread over the circuit give tests that have little in common.
    const count = Math.min(waiting.length, TARGETS_PER_JOB * JOBS_PER_ROUND);
    const chosen = new Int32Array(count).map(
      (_, index) => waiting[Math.floor((index * waiting.length) / count)],
    );
    const jobCount = Math.ceil(count / TARGETS_PER_JOB);
    const jobs = Array.from({ length: jobCount }, (_, job) => ({
      start: random.bits(pool.problem.inputs.length),
      targets: chosen.filter((__, index) => index % jobCount === job),
      conflicts: effort.conflicts,
    }));
    const results = await pool.map("classify", jobs);
    jobs.forEach((job, index) =>
      job.targets.forEach((target, at) => {
        verdicts[target] = results[index].verdicts[at];
        searched[target] = 1;
      }),
    );
    waiting = waiting.filter((target) => !searched[target]);
    const patterns = results.flatMap((result) => result.patterns);
    const found = await detectionRates(pool, patterns, waiting);
    if (tests) {
      const solved = jobs.flatMap((job) => [
        ...job.targets.filter((target) => verdicts[target] < NO_TEST),
      ]);
      solved.forEach((target, at) => tests.set(target, patterns[at]));
      const seen = waiting.filter((target) => found[target] > 0);
      const first = await firstDetectionsIn(pool, patterns, seen);
      for (const target of seen) tests.set(target, patterns[first[target]]);
    }
    for (const target of waiting) rates[target] = found[target] / round;
    waiting = waiting.filter((target) => found[target] === 0);
    await progress(targets.length - waiting.length, targets.length, "hard faults decided");
  }
  return rates;
}

/** By target: 1 if it is proved to have no test. So many random patterns spare most a search. */
export async function findUntestable(
  problem: TestProblem,
  randomPatterns: number,
  run: Omit<Generation, "pool">,
): Promise<Uint8Array> {
  const parts = partsIfLarge(problem);
  if (!parts) return findUntestableAtOnce(problem, randomPatterns, run);
  const untestable = new Uint8Array(targetCount(problem)).fill(1);
  for (const part of parts) {
    const targets = part.targets.filter((target) => untestable[target]);
    const own = problemOfPart(problem, { ...part, targets });
    (await findUntestableAtOnce(own, randomPatterns, run)).forEach(
      (isProved, at) => (untestable[targets[at]] = isProved),
    );
  }
  return untestable;
}

function findUntestableAtOnce(
  problem: TestProblem,
  randomPatterns: number,
  run: Omit<Generation, "pool">,
): Promise<Uint8Array> {
  return JobPool.use(problem, 1, async (pool) => {
    const targets = allTargets(problem);
    const patterns = run.random.patterns(randomPatterns, problem.inputs.length);
    const first = await firstDetectionsIn(pool, patterns, targets, undefined, run.progress);
    const missed = targets.filter((target) => first[target] < 0);
    const verdicts = new Uint8Array(targets.length);
    await classify({ ...run, pool }, missed, verdicts);
    return verdicts.map((verdict) => Number(verdict === NO_TEST));
  });
}
