/** The entry point of a worker thread of `JobPool`. */
import { parentPort, workerData } from "node:worker_threads";
import type { TestProblem } from "../circuit/faults/problem.js";
import { runJob, type JobName } from "./job-pool.js";
import { JobRunner } from "./jobs.js";

let runner = new JobRunner(workerData as TestProblem);

interface Jobs {
  readonly name: JobName;
  readonly jobs: never[];
  readonly claimed: Int32Array;
  /** A job that another thread has claimed and given up. */
  readonly first?: number;
}

function takeJobs({ name, jobs, claimed, first }: Jobs): void {
  const results = new Map<number, unknown>();
  const claim = (): number => Atomics.add(claimed, 0, 1);
  for (let index = first ?? claim(); index < jobs.length; index = claim())
    results.set(index, runJob(runner, name, jobs[index]));
  if (results.size > 0) parentPort?.postMessage(results);
}

parentPort?.on("message", (message: Jobs | { problem: TestProblem }) => {
  if ("problem" in message) runner = new JobRunner(message.problem);
  else takeJobs(message);
});
