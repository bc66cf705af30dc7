/** Runs the jobs of a sweep that are not done yet, and writes the table of all. */
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { cannotWrite } from "../../engine/output-folder.js";
import { DftError } from "../../errors.js";
import { RESULT_FILE, type RunResult } from "../../engine/result.js";
import { runJob, type JobOutcome } from "../../jobs/job.js";
import { mapLimited } from "../../map-limited.js";
import type { Sweep, SweepJob } from "./sweep-file.js";
import { sweepCsv, sweepPage } from "./table.js";

/** Where jobs run. `run` leaves the outputs of one in `out`. */
export interface Executor {
  /** The jobs that it takes at a time. */
  readonly width: number;
  run(job: SweepJob, out: string): Promise<JobOutcome>;
  close(): Promise<void>;
}

export function localExecutor(
  { folder }: Sweep,
  width: number,
  cache: string | undefined,
  signal: AbortSignal,
): Executor {
  return {
    width,
    run: ({ recipe, files, params, seed }, out) =>
      runJob({ folder, recipe, files, params, seed, out, threads: 1, cache }, signal),
    close: () => Promise.resolve(),
  };
}

/** Arrives in a job's folder after its outputs, and says what they were made from. */
const KEY_FILE = ".key";

function finishedIn(out: string, key: string): RunResult | undefined {
  try {
    if (readFileSync(join(out, KEY_FILE), "utf8") !== key) return undefined;
    const result: RunResult = JSON.parse(readFileSync(join(out, RESULT_FILE), "utf8"));
    return result.files.every((name) => existsSync(join(out, name))) ? result : undefined;
  } catch {
    return undefined;
  }
}

const SUMMARIES = { "sweep.csv": sweepCsv, "report.html": sweepPage };

function inFolder(folder: string, status: 1 | 2, work: () => void): void {
  try {
    work();
  } catch (error) {
    throw cannotWrite(folder, error, status);
  }
}

export async function runSweep(
  sweep: Sweep,
  folder: string,
  executor: Executor,
  report: (job: SweepJob, outcome: JobOutcome, kept: boolean) => void,
): Promise<JobOutcome[]> {
  // A folder that has seen a sweep has `jobs`.
  const foreign = Object.keys(SUMMARIES).find((name) => existsSync(join(folder, name)));
  if (foreign && !existsSync(join(folder, "jobs"))) {
    throw new DftError("output-in-the-way", {
      message: `the sweep would overwrite ${join(folder, foreign)}, which no earlier sweep wrote.`,
      hint: "Move that file away, or choose another output folder.",
    });
  }
  inFolder(folder, 2, () => mkdirSync(join(folder, "jobs"), { recursive: true }));
  const outcomes = await mapLimited(sweep.jobs, executor.width, async (job) => {
    const out = resolve(folder, "jobs", job.name);
    const result = finishedIn(out, job.key);
    if (!result) inFolder(out, 1, () => rmSync(join(out, KEY_FILE), { force: true }));
    const outcome = result ? { result } : await executor.run(job, out);
    if (outcome.result) inFolder(out, 1, () => writeFileSync(join(out, KEY_FILE), job.key));
    report(job, outcome, result !== undefined);
    return outcome;
  });
  inFolder(folder, 1, () => {
    for (const [name, textOf] of Object.entries(SUMMARIES)) {
      writeFileSync(join(folder, `.${name}`), textOf(sweep, outcomes));
      renameSync(join(folder, `.${name}`), join(folder, name));
    }
  });
  return outcomes;
}
