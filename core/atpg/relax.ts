import { allTargets } from "../circuit/faults/problem.js";
import { IntList } from "../math/int-list.js";
import { X } from "../model/logic.js";
import type { ProgressReporter } from "../resources.js";
import { firstDetections, firstDetectionsIn } from "./grading.js";
import type { JobPool } from "./job-pool.js";

/** Of its faults, a pattern that breaks a limit tries again with so many. */
const SMALLER_SHARE = 0.7;

/** Replaces every X of a cube. `original` is the pattern that the cube was relaxed from. */
export type Filler = (cube: Uint8Array, original: Uint8Array) => Uint8Array;

/** A demand that every pattern must meet, even if some faults are lost by it. */
export interface PatternLimit {
  /** Its `original` is what the pattern would be without the limit. */
  readonly fill: Filler;
  accepts(pattern: Uint8Array): boolean;
}

/** What decides the bits that no fault needs. Without either, they are random. */
export interface Shaping {
  readonly fill?: Filler;
  readonly limit?: PatternLimit;
}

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
 * detects and that the patterns already filled have missed, so no fault is lost. One that cannot
 * keep a limit with all of them is split, and only a fault that breaks it alone is given up.
 */
export async function relax(
  pool: JobPool,
  patterns: readonly Uint8Array[],
  progress: ProgressReporter,
  fill: Filler,
  limit?: PatternLimit,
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
    const isOwn = (target: number): boolean => fromEnd[target] === patterns.length - 1 - index;
    let own = waiting.filter(isOwn);
    let count = own.length;
    if (limit && count === 0) continue;
    do {
      const care = builder.neededInputs(original, own.subarray(0, count));
      const cube = cubeOf(original, care);
      const pattern = limit ? limit.fill(cube, fill(cube, original)) : fill(cube, original);
      if (limit && !limit.accepts(pattern)) {
        if (count === 1) own = own.subarray(1);
        count = Math.max(1, Math.floor(count * SMALLER_SHARE));
        continue;
      }
      filled.push(pattern);
      cares.push(care);
      simulator.load([pattern]);
      simulator.detect(waiting, (target) => (fromEnd[target] = -1));
      waiting = waiting.filter((target) => fromEnd[target] >= 0);
      own = own.subarray(count).filter(isOwn);
      count = Math.min(own.length, 4 * count);
    } while (own.length > 0);
    await progress(index + 1, patterns.length, "patterns filled");
  }
  return { filled, cares };
}
