/** The entry point of a worker thread of `JobPool`. */
import { parentPort, workerData } from "node:worker_threads";
import type { TestProblem } from "../circuit/faults/problem.js";
import { runJob, type JobName } from "./job-pool.js";
import { JobRunner } from "./jobs.js";

const runner = new JobRunner(workerData as TestProblem);

interface Message {
  readonly name: JobName;
  readonly jobs: never[];
  readonly claimed: Int32Array;
  /** A job that another thread has claimed and given up. */
  readonly first?: number;
}

parentPort?.on("message", ({ name, jobs, claimed, first }: Message) => {
  const results = new Map<number, unknown>();
  const claim = (): number => Atomics.add(claimed, 0, 1);
  for (let index = first ?? claim(); index < jobs.length; index = claim())
    results.set(index, runJob(runner, name, jobs[index]));
  if (results.size > 0) parentPort?.postMessage(results);
});
