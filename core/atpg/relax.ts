import { allTargets } from "../circuit/faults/problem.js";
import { IntList } from "../math/int-list.js";
import { X } from "../model/logic.js";
import type { ProgressReporter } from "../resources.js";
import { firstDetections, firstDetectionsIn } from "./grading.js";
import type { JobPool } from "./job-pool.js";

/** Replaces every X of a cube. `original` is the pattern that the cube was relaxed from. */
export type Filler = (cube: Uint8Array, original: Uint8Array) => Uint8Array;

/** The cube, with the pattern's bit for every X. */
export function withBitsOf(cube: Uint8Array, pattern: Uint8Array): Uint8Array {
  const result = new Uint8Array(cube.length);
  for (let input = 0; input < cube.length; input++)
    result[input] = cube[input] === X ? pattern[input] : cube[input];
  return result;
}

/** 1 for each input that the cube sets. */
export function careOf(cube: Uint8Array): Uint8Array {
  return cube.map((value) => Number(value !== X));
}

function cubeOf(pattern: Uint8Array, care: Uint8Array): Uint8Array {
  return pattern.map((value, input) => (care[input] ? value : X));
}

/** The patterns with X for the bits that no fault needs: however those are filled, the set detects as much. */
export async function careCubes(
  pool: JobPool,
  patterns: readonly Uint8Array[],
): Promise<Uint8Array[]> {
  const first = await firstDetectionsIn(pool, patterns, allTargets(pool.problem));
  const own = patterns.map(() => new IntList());
  first.forEach((pattern, target) => own[pattern]?.push(target));
  return patterns.map((pattern, at) =>
    cubeOf(pattern, pool.local.builder.neededInputs(pattern, own[at].view())),
  );
}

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
    const pattern = fill(cubeOf(original, care), original);
    filled.push(pattern);
    cares.push(care);
    simulator.load([pattern]);
    simulator.detect(waiting, (target) => (fromEnd[target] = -1));
    waiting = waiting.filter((target) => fromEnd[target] >= 0);
    await progress(index + 1, patterns.length, "patterns filled");
  }
  return { filled, cares };
}
