/** Takes jobs from the queue, and runs each in a new folder. */
import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdir, mkdtemp, readFile, realpath, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { gunzip, gzip } from "node:zlib";
import type { Redis } from "ioredis";
import type { Allowed } from "../../engine/plan.js";
import { DftError, isDftError, messageOf } from "../../errors.js";
import { runJob, type JobOutcome } from "../../jobs/job.js";
import { connect, inputKey, KEEP_SECONDS, outputKey, QUEUE_NAME, VERSION } from "./protocol.js";
import { isRefusal, refusalError, unusable, type QueuedJob } from "./protocol.js";
import { confinedTo, workingFolder } from "./sandbox.js";

/** A job whose worker has been silent this long goes to another, up to so many times. */
const LOCK_MS = 10_000;
const MAXIMUM_STALLS = 3;
/** After Redis has refused a command, the worker takes no job for this long. */
const REST_MS = 2000;
/** A warning is repeated only after it has not applied for this long. */
const QUIET_MS = 60_000;

export interface WorkerSettings {
  readonly address: string;
  /** Holds the folders of the jobs. */
  readonly folder: string;
  readonly jobs: number;
  readonly allowed: Allowed;
  readonly signal: AbortSignal;
  report(line: string): void;
}

async function fetchInputs(redis: Redis, { needs }: QueuedJob, folder: string): Promise<void> {
  await mkdir(folder, { recursive: true });
  for (const [path, digest] of Object.entries(needs)) {
    const packed = await redis.getBuffer(inputKey(digest));
    const bytes = packed && (await promisify(gunzip)(packed));
    if (!bytes || createHash("sha256").update(bytes).digest("hex") !== digest) {
      await redis.del(inputKey(digest));
      throw new Error(`${path} did not arrive whole; run the sweep again.`);
    }
    await mkdir(dirname(join(folder, path)), { recursive: true });
    await writeFile(join(folder, path), bytes);
  }
}

async function work(
  redis: Redis,
  id: string,
  job: QueuedJob,
  settings: WorkerSettings,
): Promise<JobOutcome> {
  const { allowed, signal } = settings;
  const { version, recipe, files, params, seed, needs } = job;
  const root = await realpath(await mkdtemp(join(settings.folder, "scanloom-job-")));
  try {
    if (version !== VERSION)
      throw new Error(`the worker has Scanloom ${VERSION}, and the sweep ${version}.`);
    const folder = workingFolder(join(root, "inputs"), [recipe, ...files, ...Object.keys(needs)]);
    const out = join(root, "out");
    await mkdir(join(root, "scratch"));
    await fetchInputs(redis, job, folder);
    const own = { folder, recipe, files, params, seed, out, threads: 1, allowed };
    const outcome = await runJob(own, signal, confinedTo(root, allowed));
    for (const name of outcome.result?.files ?? []) {
      const packed = await promisify(gzip)(await readFile(join(out, name)));
      await Promise.all([
        redis.hset(outputKey(id), name, packed),
        redis.expire(outputKey(id), KEEP_SECONDS),
      ]);
    }
    return outcome;
  } catch (thrown) {
    signal.throwIfAborted();
    // Outputs that did not all fit would keep a full Redis from taking the outcome.
    if (isRefusal(thrown)) await redis.del(outputKey(id));
    const error = isRefusal(thrown) ? refusalError(thrown) : thrown;
    const { code, status } = isDftError(error)
      ? error
      : ({ code: "job-failed", status: 1 } as const);
    return { error: { code, message: messageOf(error), status } };
  } finally {
    await rm(root, { recursive: true, force: true });
  }
}

/** Serves until it is interrupted, and then hands its jobs back. */
export async function serve(settings: WorkerSettings): Promise<void> {
  const { signal, folder, report } = settings;
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    throw new DftError("cannot-write", {
      message: `cannot write to ${folder}: ${messageOf(error)}.`,
    });
  });
  const { bullmq, redis, options } = await connect(settings.address);
  const worker = new bullmq.Worker<QueuedJob, JobOutcome>(
    QUEUE_NAME,
    async (job, token) => {
      const name = job.id!.slice(0, 10);
      report(`started ${name}`);
      try {
        const outcome = await work(redis, job.id!, job.data, settings);
        report(`${outcome.error ? "failed" : "finished"} ${name}`);
        return outcome;
      } catch (error) {
        if (!signal.aborted) throw error;
        await job.moveToWait(token);
        throw new bullmq.WaitingError();
      }
    },
    {
      ...options,
      concurrency: settings.jobs,
      lockDuration: LOCK_MS,
      stalledInterval: LOCK_MS / 2,
      maxStalledCount: MAXIMUM_STALLS,
    },
  );
  const denial = new AbortController();
  const stopped = Promise.race([signal, denial.signal].map((each) => once(each, "abort")));
  const lastSeen = new Map<string, number>();
  worker.on("error", (thrown) => {
    const refusal = isRefusal(thrown) ? refusalError(thrown) : undefined;
    // BullMQ would ask again at once, without end.
    if (refusal && !worker.isPaused()) {
      void worker.pause(true);
      setTimeout(() => worker.closing ?? worker.resume(), REST_MS).unref();
    }
    if (refusal?.status === 2) return denial.abort(refusal);
    const message = messageOf(refusal ?? thrown);
    if (Date.now() - (lastSeen.get(message) ?? 0) > QUIET_MS) report(`warning: ${message}`);
    lastSeen.set(message, Date.now());
  });
  try {
    await worker.waitUntilReady().catch((error) => denial.abort(unusable(settings.address, error)));
    denial.signal.throwIfAborted();
    report("waiting for jobs");
    if (!signal.aborted) await stopped;
    denial.signal.throwIfAborted();
  } finally {
    await worker.close(denial.signal.aborted || redis.status !== "ready");
    redis.disconnect();
  }
}
