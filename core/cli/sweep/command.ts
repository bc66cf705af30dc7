import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { defaultCacheFolder } from "../../engine/cache-store.js";
import { DftError } from "../../errors.js";
import { counted } from "../../text.js";
import { interruptSignal } from "../interrupt.js";
import { queueExecutor } from "./queue.js";
import { readSweep } from "./sweep-file.js";
import { localExecutor, runSweep } from "./sweep.js";

export interface SweepFlags {
  readonly out: string;
  readonly jobs?: number;
  readonly queue?: string;
  readonly cache: boolean;
}

export async function sweep(path: string, { out, jobs, queue, cache }: SweepFlags): Promise<void> {
  const plan = readSweep(path);
  const signal = interruptSignal();
  const executor =
    queue === undefined
      ? localExecutor(
          plan,
          jobs ?? availableParallelism(),
          cache ? resolve(defaultCacheFolder()) : undefined,
          signal,
        )
      : await queueExecutor(plan, queue, signal, (message) => console.error(`warning: ${message}`));
  let done = 0;
  const outcomes = await runSweep(plan, out, executor, ({ name }, { error }, kept) => {
    const state = error ? `failed: ${error.message}` : kept ? "kept" : "done";
    console.error(`[${++done}/${plan.jobs.length}] ${name} ${state}`);
  })
    .catch((error: unknown) => {
      if (!signal.aborted) throw error;
      const message = `interrupted after ${counted(done, "job")}.`;
      throw new DftError("interrupted", {
        message,
        hint: "The same command goes on from there.",
        status: 1,
      });
    })
    .finally(executor.close);
  console.error(`Wrote sweep.csv and report.html to ${out}.`);
  const errors = outcomes.flatMap(({ error }) => error ?? []);
  if (errors.length === 0) return;
  throw new DftError("jobs-failed", {
    message: `${errors.length} of ${counted(outcomes.length, "job")} failed.`,
    hint: "sweep.csv says why. The same command tries only those again.",
    status: errors.every(({ status }) => status === 2) ? 2 : 1,
  });
}
