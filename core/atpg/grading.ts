import { targetCount } from "../circuit/faults/problem.js";
import type { ProgressReporter } from "../resources.js";
import type { JobPool } from "./job-pool.js";

const PATTERNS_PER_ROUND = 4096;

/** By target: the first pattern that detects it, or -1. Only `targets` are simulated. */
export async function firstDetections(
  pool: JobPool,
  patterns: readonly Uint8Array[],
  targets: Int32Array,
  progress: ProgressReporter,
): Promise<Int32Array> {
  const first = new Int32Array(targetCount(pool.problem)).fill(-1);
  let live = targets;
  for (let offset = 0; offset < patterns.length && live.length > 0; offset += PATTERNS_PER_ROUND) {
    const round = patterns.slice(offset, offset + PATTERNS_PER_ROUND);
    const jobs = pool.split(live).map((share) => ({ patterns: round, targets: share }));
    for (const pairs of await pool.map("firstDetections", jobs)) {
      for (let index = 0; index < pairs.length; index += 2)
        first[pairs[index]] = offset + pairs[index + 1];
    }
    live = live.filter((target) => first[target] < 0);
    await progress(offset + round.length, patterns.length, "patterns simulated");
  }
  return first;
}
