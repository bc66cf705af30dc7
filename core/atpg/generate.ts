/** Test generation: rank the faults, settle the hard ones, pack patterns, then thin them out. */
import { allTargets, targetCount } from "../circuit/faults/problem.js";
import { classify, detectionRates } from "./classify.js";
import type { Generation } from "./generation.js";
import { NO_TEST } from "./jobs.js";
import { packPatterns, type PackedTest } from "./pack.js";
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

/** `slots` are patterns that others have begun, with X for each input that is open. Using those costs nothing. */
export async function packTests(
  run: Generation,
  slots: readonly Uint8Array[] = [],
): Promise<{ tests: PackedTest[]; verdicts: Uint8Array }> {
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
  const sets: PackedTest[][] = [];
  do {
    const packed = await packPatterns(run, order, verdicts, slots);
    if (packed.every(({ fixed }) => fixed)) return { tests: packed, verdicts };
    sets.push(run.effort.passes > 0 ? await thinOut(run, packed, order, verdicts) : packed);
  } while (
    sets.length < MAXIMUM_SETS &&
    (sets.length + 1) * sets[0].length * problem.circuit.size < run.effort.restartBudget
  );
  return { tests: sets.reduce((best, set) => (set.length < best.length ? set : best)), verdicts };
}

/** Compact patterns for every target of the pool's problem that has a test. */
export async function generateTests(run: Generation): Promise<GeneratedTests> {
  const { tests, verdicts } = await packTests(run);
  const patterns = tests.map(({ pattern }) => pattern);
  if (!run.fill) return { patterns, verdicts };
  const { filled, cares } = await relax(run.pool, patterns, run.progress, run.fill);
  return { patterns: filled, cares, verdicts };
}
