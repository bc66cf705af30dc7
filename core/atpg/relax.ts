import { allTargets } from "../circuit/faults/problem.js";
import { X } from "../model/logic.js";
import type { ProgressReporter } from "../resources.js";
import { firstDetections } from "./grading.js";
import type { JobPool } from "./job-pool.js";

/** Replaces every X of a cube. `original` is the pattern that the cube was relaxed from. */
export type Filler = (cube: Uint8Array, original: Uint8Array) => Uint8Array;

/**
 * Relaxes and fills each pattern in turn. A pattern answers for the faults that no later one
 * detects and that the patterns already filled have missed, so no fault is lost.
 */
export async function relax(
  pool: JobPool,
  patterns: readonly Uint8Array[],
  progress: ProgressReporter,
  fill: Filler,
): Promise<{ filled: Uint8Array[]; cares: Uint8Array[] }> {
  const { builder, simulator } = pool.local;
  const fromEnd = await firstDetections(
    pool,
    patterns.toReversed(),
    allTargets(pool.problem),
    progress,
  );
  let waiting = allTargets(pool.problem).filter((target) => fromEnd[target] >= 0);
  const filled: Uint8Array[] = [];
  const cares: Uint8Array[] = [];
  for (const [index, original] of patterns.entries()) {
    const own = waiting.filter((target) => fromEnd[target] === patterns.length - 1 - index);
    const care = builder.neededInputs(original, own);
    const pattern = fill(
      original.map((value, input) => (care[input] ? value : X)),
      original,
    );
    filled.push(pattern);
    cares.push(care);
    simulator.load([pattern]);
    simulator.detect(waiting, (target) => (fromEnd[target] = -1));
    waiting = waiting.filter((target) => fromEnd[target] >= 0);
    await progress(index + 1, patterns.length, "patterns filled");
  }
  return { filled, cares };
}
