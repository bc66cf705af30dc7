/** The entry point of a worker thread of `JobPool`. */
import { parentPort } from "node:worker_threads";
import { runJob, type Jobs } from "./job-pool.js";
import { JobRunner } from "./jobs.js";

let runner: JobRunner;

parentPort?.on("message", ({ name, jobs, claimed, first, problem }: Jobs) => {
  if (problem) runner = new JobRunner(problem);
  const results = new Map<number, unknown>();
  const claim = (): number => Atomics.add(claimed, 0, 1);
  for (let index = first ?? claim(); index < jobs.length; index = claim())
    results.set(index, runJob(runner, name, jobs[index] as never));
  if (results.size > 0) parentPort?.postMessage(results);
});
