/** One run of a recipe in another process, so that neither its time nor its failure spreads. */
import { fork, type ChildProcess } from "node:child_process";
import { once } from "node:events";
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

/** Processes for jobs that start from one folder. One that has finished a job takes the next, with its code compiled already. */
export class JobProcesses {
  private readonly idle: ChildProcess[] = [];

  constructor(private readonly settings: ProcessSettings = {}) {}

  /** A job that fails has an outcome like any other; only an interrupt is thrown. */
  async run(job: Job, signal: AbortSignal): Promise<JobOutcome> {
    signal.throwIfAborted();
    const child = this.idle.pop() ?? this.start(job.folder);
    const stop = (): void => {
      child.kill();
      setTimeout(() => child.kill("SIGKILL"), GRACE_MS).unref();
    };
    let errors = "";
    const keepError = (text: Buffer): void => {
      errors = `${errors}${text}`.slice(0, KEPT_ERROR_CHARACTERS);
    };
    child.stderr!.on("data", keepError);
    signal.addEventListener("abort", stop);
    const outcome = await new Promise<JobOutcome>((resolve) => {
      child.removeAllListeners("error").on("error", ({ message }) => (errors ||= message));
      child.removeAllListeners("close").on("close", (code, name) => {
        if (this.idle.includes(child)) this.idle.splice(this.idle.indexOf(child), 1);
        const cause = /^.*error.*$/im.exec(errors)?.[0] ?? "it gave no reason";
        const message = `the process ended with ${name ?? code}: ${cause}.`;
        resolve({ error: { code: "job-crashed", message, status: 1 } });
      });
      child.once("message", (message: JobOutcome) => {
        this.idle.push(child);
        resolve(message);
      });
      child.send({ ...job, allowed: inherited ?? job.allowed });
    });
    child.stderr!.off("data", keepError);
    signal.removeEventListener("abort", stop);
    signal.throwIfAborted();
    return outcome;
  }

  /** Ends the processes, once no job is running. */
  async close(): Promise<void> {
    const closed = this.idle.splice(0).map((child) => {
      child.kill("SIGKILL");
      return once(child, "close");
    });
    await Promise.all(closed);
  }

  private start(folder: string): ChildProcess {
    const { execArgv = [], env } = this.settings;
    return fork(packagePath("dist", "core", "jobs", "job-process.js"), {
      cwd: folder,
      execArgv: inherited ? process.execArgv : [...execArgv],
      env,
      stdio: ["ignore", "ignore", "pipe", "ipc"],
    });
  }
}

/** Runs one job in a process of its own. */
export async function runJob(
  job: Job,
  signal: AbortSignal,
  settings?: ProcessSettings,
): Promise<JobOutcome> {
  const processes = new JobProcesses(settings);
  try {
    return await processes.run(job, signal);
  } finally {
    await processes.close();
  }
}
