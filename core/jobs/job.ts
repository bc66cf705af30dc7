/** One run of a recipe in a process of its own, so that neither its time nor its failure spreads. */
import { fork } from "node:child_process";
import type { Allowed } from "../engine/plan.js";
import type { RunResult } from "../engine/result.js";
import { packagePath } from "../package-root.js";

/** An interrupted process gets this long to clear up. */
const GRACE_MS = 5000;
const KEPT_ERROR_CHARACTERS = 4000;

export interface Job {
  /** The working folder, from which the other paths start. */
  readonly folder: string;
  readonly recipe: string;
  readonly files: readonly string[];
  readonly params: Readonly<Record<string, unknown>>;
  readonly seed: number;
  readonly out: string;
  readonly threads: number;
  readonly cache?: string;
  readonly allowed?: Allowed;
}

/** A `DftError` as it comes back from another process. */
export interface JobError {
  readonly code: string;
  readonly message: string;
  readonly hint?: string;
  readonly status: 1 | 2;
}

export type JobOutcome =
  | { readonly result: RunResult; readonly error?: undefined }
  | { readonly result?: undefined; readonly error: JobError };

export interface ProcessSettings {
  readonly execArgv?: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
}

let inherited: Allowed | undefined;

/** From now on, the jobs that this process starts are held to its own limits. */
export function passOnLimits(allowed: Allowed | undefined): void {
  inherited = allowed;
}

/** A job that fails has an outcome like any other; only an interrupt is thrown. */
export async function runJob(
  job: Job,
  signal: AbortSignal,
  { execArgv = [], env }: ProcessSettings = {},
): Promise<JobOutcome> {
  signal.throwIfAborted();
  const child = fork(packagePath("dist", "core", "jobs", "job-process.js"), {
    cwd: job.folder,
    execArgv: inherited ? process.execArgv : [...execArgv],
    env,
    stdio: ["ignore", "ignore", "pipe", "ipc"],
  });
  const stop = (): void => {
    child.kill();
    setTimeout(() => child.kill("SIGKILL"), GRACE_MS).unref();
  };
  let outcome: JobOutcome | undefined;
  let errors = "";
  child.stderr!.on("data", (text) => (errors = `${errors}${text}`.slice(0, KEPT_ERROR_CHARACTERS)));
  child.on("message", (message: JobOutcome) => (outcome = message));
  child.on("error", ({ message }) => (errors ||= message));
  child.send({ ...job, allowed: inherited ?? job.allowed });
  signal.addEventListener("abort", stop);
  const end = await new Promise((resolve) =>
    child.on("close", (code, name) => resolve(name ?? code)),
  );
  signal.removeEventListener("abort", stop);
  signal.throwIfAborted();
  const cause = /^.*error.*$/im.exec(errors)?.[0] ?? "it gave no reason";
  const message = `the process ended with ${end}: ${cause}.`;
  return outcome ?? { error: { code: "job-crashed", message, status: 1 } };
}

/** Works on at most `limit` items at a time, and on no new one after a failure. */
export async function mapLimited<Item, Result>(
  items: readonly Item[],
  limit: number,
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  let next = 0;
  const lanes = Array.from({ length: Math.min(limit, items.length) }, async () => {
    try {
      for (let index; (index = next++) < items.length;) results[index] = await work(items[index]);
    } finally {
      next = items.length;
    }
  });
  await Promise.allSettled(lanes);
  await Promise.all(lanes);
  return results;
}
