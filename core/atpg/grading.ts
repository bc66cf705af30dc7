/** Fault simulation of given patterns on a pool's threads. */
import { partsOf, problemOfPart, type Part } from "../circuit/faults/parts.js";
import { targetCount, type TestProblem } from "../circuit/faults/problem.js";
import { valuesAt } from "../math/values-at.js";
import type { ProgressReporter } from "../resources.js";
import { GATES_FOR_PARTS } from "./effort.js";
import type { JobPool } from "./job-pool.js";

const PATTERNS_PER_ROUND = 4096;

/** Patterns and targets as the pool's present problem has them, and the number that each of its targets has in the whole. */
type Simulate = (
  patterns: readonly Uint8Array[],
  targets: Int32Array,
  inWhole: (target: number) => number,
) => Promise<void>;

/** The parts in which a problem is taken, so that no thread has to hold all of it; none for a small one. */
export function partsIfLarge(problem: TestProblem): readonly Part[] | undefined {
  return problem.circuit.size >= GATES_FOR_PARTS ? partsOf(problem) : undefined;
}

async function inParts(
  pool: JobPool,
  parts: readonly Part[] | undefined,
  patterns: readonly Uint8Array[],
  targets: Int32Array,
  simulate: Simulate,
): Promise<void> {
  const whole = pool.problem;
  if (!parts) return simulate(patterns, targets, (target) => target);
  const isWanted = new Uint8Array(targetCount(whole));
  for (const target of targets) isWanted[target] = 1;
  for (const part of parts) {
    const own = part.targets.filter((target) => isWanted[target]);
    if (own.length === 0) continue;
    pool.turnTo(problemOfPart(whole, { ...part, targets: own }));
    const rows = patterns.map((pattern) => valuesAt(pattern, part.columns));
    await simulate(
      rows,
      own.map((_, at) => at),
      (target) => own[target],
    );
  }
  pool.turnTo(whole);
}

/** By target: the first pattern that detects it, or -1. Only `targets` are simulated. */
export function firstDetections(
  pool: JobPool,
  patterns: readonly Uint8Array[],
  targets: Int32Array,
  progress: ProgressReporter,
): Promise<Int32Array> {
  return firstDetectionsIn(pool, patterns, targets, partsIfLarge(pool.problem), progress);
}

/** The same, in given parts or in none. */
export async function firstDetectionsIn(
  pool: JobPool,
  patterns: readonly Uint8Array[],
  targets: Int32Array,
  parts?: readonly Part[],
  progress?: ProgressReporter,
): Promise<Int32Array> {
  const first = new Int32Array(targetCount(pool.problem)).fill(-1);
  await inParts(pool, parts, patterns, targets, async (rows, own, inWhole) => {
    let live = own;
    for (let offset = 0; offset < rows.length && live.length > 0; offset += PATTERNS_PER_ROUND) {
      const round = rows.slice(offset, offset + PATTERNS_PER_ROUND);
      const jobs = pool.split(live).map((share) => ({ patterns: round, targets: share }));
      for (const pairs of await pool.map("firstDetections", jobs)) {
        for (let index = 0; index < pairs.length; index += 2) {
          const [target, pattern] = [inWhole(pairs[index]), offset + pairs[index + 1]];
          if (first[target] < 0 || pattern < first[target]) first[target] = pattern;
        }
      }
      const end = offset + round.length;
      live = live.filter((target) => first[inWhole(target)] < 0 || first[inWhole(target)] >= end);
      await progress?.(end, rows.length, "patterns simulated");
    }
  });
  return first;
}

/** By target: the share of the patterns that detect it; for one in several parts, the largest in any. */
export async function detectionRates(
  pool: JobPool,
  patterns: readonly Uint8Array[],
  targets: Int32Array,
  parts?: readonly Part[],
): Promise<Float32Array> {
  const rates = new Float32Array(targetCount(pool.problem));
  await inParts(pool, parts, patterns, targets, async (rows, own, inWhole) => {
    const jobs = pool.split(own).map((share) => ({ patterns: rows, targets: share }));
    (await pool.map("detectionRates", jobs)).forEach((found, job) => {
      for (const target of jobs[job].targets)
        rates[inWhole(target)] = Math.max(rates[inWhole(target)], found[target]);
    });
  });
  return rates;
}
