import type { TestProblem } from "../../circuit/faults/problem.js";
import { Random } from "../../math/random.js";
import type { ProgressReporter } from "../../resources.js";
import { compactTests } from "../compact-tests.js";
import type { Effort } from "../effort.js";
import type { JobPool } from "../job-pool.js";
import { careCubes } from "../relax.js";
import type { PartCube } from "./cube-set.js";

export interface PartJob {
  readonly problem: TestProblem;
  readonly wholeGates: number;
  readonly effort: Effort;
  readonly seed: number;
  /** By target: the share of random patterns that detect it. */
  readonly rates: Float32Array;
  /** The patterns that other parts have begun, with X for each input that is still open. */
  readonly slots: readonly Uint8Array[];
}

export interface PartTests {
  readonly cubes: PartCube[];
  readonly verdicts: Uint8Array;
}

/** Turns the pool to a part, and makes its tests. As with any job, they depend on the job alone. */
export async function testPart(
  pool: JobPool,
  { problem, wholeGates, effort, seed, rates, slots }: PartJob,
  progress: ProgressReporter,
): Promise<PartTests> {
  pool.turnTo(problem);
  const run = { pool, wholeGates, effort, random: new Random(seed), progress };
  const { tests, verdicts } = await compactTests(run, rates, slots);
  const patterns = tests.map(({ pattern }) => pattern);
  const cubes = await careCubes(pool, patterns);
  return { cubes: cubes.map((cube, at) => ({ cube, slot: tests[at].slot })), verdicts };
}
