/** The entry point of a thread that makes the tests of one part. As with any job, they depend on the job alone. */
import { parentPort, workerData } from "node:worker_threads";
import { Random } from "../../math/random.js";
import { packTests } from "../generate.js";
import { JobPool } from "../job-pool.js";
import { careCubes } from "../relax.js";
import type { PartJob, PartTests } from "./part-pool.js";

const { problem, effort, seed, slots } = workerData as PartJob;
const pool = new JobPool(problem, 1);
const run = { pool, effort, random: new Random(seed), progress: () => Promise.resolve() };
const { tests, verdicts } = await packTests(run, slots);
const cubes = await careCubes(
  pool,
  tests.map(({ pattern }) => pattern),
  run.progress,
);
const result: PartTests = {
  cubes: cubes.map((cube, at) => ({ cube, slot: tests[at].slot })),
  verdicts,
};
parentPort?.postMessage(result);
