/** The entry point of a worker thread of `JobPool`. */
import { parentPort, workerData } from "node:worker_threads";
import type { TestProblem } from "../circuit/faults/problem.js";
import { runJob, type JobName } from "./job-pool.js";
import { JobRunner } from "./jobs.js";

const runner = new JobRunner(workerData as TestProblem);

parentPort?.on(
  "message",
  ({ name, jobs, claimed }: { name: JobName; jobs: never[]; claimed: Int32Array }) => {
    const results = new Map<number, unknown>();
    for (let index; (index = Atomics.add(claimed, 0, 1)) < jobs.length;) {
      results.set(index, runJob(runner, name, jobs[index]));
    }
    if (results.size > 0) parentPort?.postMessage(results);
  },
);
