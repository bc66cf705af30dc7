import { setTimeout } from "node:timers/promises";
import { mapLimited } from "../../map-limited.js";
import { PAUSE_INTERVAL_MS, startWorker } from "../start-worker.js";
import type { PartJob, PartTests } from "./part-job.js";

/** Runs a job on a thread of its own, whose end frees the memory of its kernels at once. */
async function onWorker(job: PartJob, pause: () => Promise<void>): Promise<PartTests> {
  let fail: (error: Error) => void;
  const worker = startWorker("parts/worker.js", job, (error) => fail(error));
  const result = new Promise<PartTests>((resolve, reject) => {
    fail = reject;
    worker.once("message", resolve);
  });
  try {
    for (;;) {
      const tests = await Promise.race([result, setTimeout(PAUSE_INTERVAL_MS, undefined)]);
      if (tests) return tests;
      await pause();
    }
  } finally {
    await worker.terminate();
  }
}

/** The results of the jobs, each of which is made only when a thread is free for it. */
export function testOnWorkers(
  jobs: readonly (() => PartJob)[],
  threads: number,
  report: (finished: number) => Promise<void>,
): Promise<PartTests[]> {
  let finished = 0;
  return mapLimited(jobs, threads, async (job) => {
    const tests = await onWorker(job(), () => report(finished));
    finished++;
    return tests;
  });
}
