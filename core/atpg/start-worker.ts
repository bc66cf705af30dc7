import { Worker } from "node:worker_threads";
import { DftError, messageOf } from "../errors.js";
import { packagePath } from "../package-root.js";

/** How often a thread that waits for workers looks for an interrupt. */
export const PAUSE_INTERVAL_MS = 100;

/** Starts a script of this folder on a thread. `fail` is told when that ends, for whatever reason. */
export function startWorker(
  script: string,
  workerData: unknown,
  fail: (error: DftError) => void,
): Worker {
  const stopped = (cause: unknown): void => {
    const message = `a worker thread stopped: ${messageOf(cause)}.`;
    fail(new DftError("worker-stopped", { message, hint: "Try --threads 1.", status: 1 }));
  };
  return new Worker(packagePath("dist/core/atpg", script), { workerData, execArgv: [] })
    .on("error", stopped)
    .on("exit", (code) => stopped(`exit status ${code}`));
}
