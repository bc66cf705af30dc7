import type { Worker } from "node:worker_threads";
import type { TestProblem } from "../circuit/faults/problem.js";
import type { DftError } from "../errors.js";
import { JobRunner } from "./jobs.js";
import { PAUSE_INTERVAL_MS, startWorker } from "./start-worker.js";

export type JobName = "firstDetections" | "detectionRates" | "detectionRows" | "classify" | "pack";
type JobOf<Name extends JobName> = Parameters<JobRunner[Name]>[0];
type ResultOf<Name extends JobName> = ReturnType<JobRunner[Name]>;

/** What a worker is sent. */
export interface Jobs {
  readonly name: JobName;
  readonly jobs: readonly unknown[];
  readonly claimed: Int32Array;
  /** A job that another thread has claimed and given up. */
  readonly first?: number;
  readonly problem?: TestProblem;
}

export function runJob<Name extends JobName>(
  runner: JobRunner,
  name: Name,
  job: JobOf<Name>,
): ResultOf<Name> {
  return runner[name](job as never) as ResultOf<Name>;
}

/** While this thread computes, it sees no signal. A job that takes longer moves to a worker. */
const LONGEST_LOCAL_JOB_MS = 3000;

const OVERTIME = new Error("A job ran out of time.");

/** Runs jobs on this thread and on workers. Each takes the next job from a shared counter. */
export class JobPool {
  local: JobRunner;
  /** Awaited between jobs and while they run elsewhere, so that an interrupt gets through. */
  pause?: () => Promise<void>;
  private readonly workers: Worker[] = [];
  private readonly problemOf = new Map<Worker, TestProblem>();
  private deadline = Infinity;
  private failure?: DftError;
  private receive: (results: Map<number, unknown>) => void = () => {};

  constructor(
    public problem: TestProblem,
    readonly threads: number,
  ) {
    this.local = this.newRunner();
    for (let thread = 1; thread < threads; thread++) this.addWorker();
  }

  /** Runs `work` with a pool, and stops its threads afterwards. */
  static async use<Result>(
    problem: TestProblem,
    threads: number,
    work: (pool: JobPool) => Promise<Result>,
  ): Promise<Result> {
    const pool = new JobPool(problem, threads);
    try {
      return await work(pool);
    } finally {
      await Promise.all(pool.workers.map((worker) => worker.terminate()));
    }
  }

  /** Makes the threads work on another problem from now on. */
  turnTo(problem: TestProblem): void {
    this.problem = problem;
    this.local = this.newRunner();
  }

  async map<Name extends JobName>(
    name: Name,
    jobs: readonly JobOf<Name>[],
  ): Promise<ResultOf<Name>[]> {
    const claimed = new Int32Array(new SharedArrayBuffer(4));
    const ownShare = Number(this.worksLocally);
    for (const worker of this.workers.slice(0, Math.max(0, jobs.length - ownShare)))
      this.send(worker, { name, jobs, claimed });
    const results: ResultOf<Name>[] = [];
    let missing = jobs.length;
    let wake = (): void => {};
    this.receive = (received) => {
      for (const [index, result] of received) results[index] = result as ResultOf<Name>;
      missing -= received.size;
      wake();
    };
    while (this.worksLocally) {
      const index = Atomics.add(claimed, 0, 1);
      if (index >= jobs.length) break;
      if (!this.endsInTime(() => (results[index] = runJob(this.local, name, jobs[index])))) {
        this.local = this.newRunner();
        this.send(this.addWorker(), { name, jobs, claimed, first: index });
        break;
      }
      missing--;
      await this.pause?.();
    }
    const ticks = setInterval(() => wake(), PAUSE_INTERVAL_MS);
    try {
      while (missing > 0 && !this.failure) {
        await new Promise<void>((resolve) => (wake = resolve));
        await this.pause?.();
      }
    } finally {
      clearInterval(ticks);
    }
    if (this.failure) throw this.failure;
    return results;
  }

  /** Deals targets out to the threads in runs, which keeps most stems' targets together. */
  split(targets: Int32Array): Int32Array[] {
    if (this.threads === 1) return [targets];
    return Array.from({ length: this.threads }, (_, share) =>
      targets.filter((__, index) => (index >> 9) % this.threads === share),
    );
  }

  /** A worker gets its copy of a problem with the first jobs on it. */
  private send(worker: Worker, jobs: Jobs): void {
    const isNew = this.problemOf.get(worker) !== this.problem;
    worker.postMessage({ ...jobs, problem: isNew ? this.problem : undefined });
    this.problemOf.set(worker, this.problem);
  }

  private get worksLocally(): boolean {
    return this.workers.length < Math.max(1, this.threads);
  }

  private newRunner(): JobRunner {
    return new JobRunner(this.problem, () => {
      if (performance.now() > this.deadline) throw OVERTIME;
    });
  }

  /** Runs `work`, and says whether it ended in time. If not, it is broken off where it stands. */
  private endsInTime(work: () => void): boolean {
    if (this.pause) this.deadline = performance.now() + LONGEST_LOCAL_JOB_MS;
    try {
      work();
      return true;
    } catch (error) {
      if (error === OVERTIME) return false;
      throw error;
    } finally {
      this.deadline = Infinity;
    }
  }

  private addWorker(): Worker {
    const worker = startWorker("worker.js", undefined, (error) => {
      this.failure ??= error;
      this.receive(new Map());
    });
    worker.on("message", (results: Map<number, unknown>) => this.receive(results));
    this.workers.push(worker);
    return worker;
  }
}
