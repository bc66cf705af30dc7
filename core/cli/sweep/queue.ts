/** Sends the jobs of a sweep to workers, with their files, and brings the outputs back. */
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { hostname } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { gunzip, gzip } from "node:zlib";
import { digestOf } from "../../engine/digest.js";
import { OutputFolder } from "../../engine/output-folder.js";
import { messageOf } from "../../errors.js";
import type { JobOutcome } from "../../jobs/job.js";
import { connect, inputKey, KEEP_SECONDS, outputKey, QUEUE_NAME, VERSION } from "./protocol.js";
import { isRefusal, refusalError, unusable, type QueuedJob } from "./protocol.js";
import type { Sweep } from "./sweep-file.js";
import type { Executor } from "./sweep.js";

/** The jobs of one sweep that wait in the queue or run at a time. */
const WIDTH = 1000;
/** Events can be missed while the connection is down, so a job is also asked after this often. */
const POLL_MS = 30_000;
const PROBE_KEY = "scanloom:probe";

export async function queueExecutor(
  { folder }: Sweep,
  address: string,
  signal: AbortSignal,
  warn: (message: string) => void,
): Promise<Executor> {
  const { bullmq, redis, options } = await connect(address);
  const queue = new bullmq.Queue<QueuedJob, JobOutcome>(QUEUE_NAME, options);
  const events = new bullmq.QueueEvents(QUEUE_NAME, options);
  const waiting = new Map<string, () => void>();
  // A refusal ends every job's wait. Errors of the connection end with the next attempt to connect.
  const refusal = new AbortController();
  const ended = Promise.race(
    [signal, refusal.signal].map((each) => once(each, "abort").then(() => each)),
  );
  const onError = (error: unknown): void => {
    if (isRefusal(error)) refusal.abort(refusalError(error));
  };
  queue.on("error", onError);
  events.on("error", (error) => !/^LOADING/.test(error.message) && onError(error));
  events.on("completed", ({ jobId }) => waiting.get(jobId)?.());
  events.on("failed", ({ jobId }) => waiting.get(jobId)?.());
  const close = async (): Promise<void> => {
    await Promise.allSettled([events.close(), queue.close()]);
    redis.disconnect();
  };
  await events.waitUntilReady().catch(async (error: unknown) => {
    await close();
    throw unusable(address, error);
  });
  // Not every user may list the clients.
  if ((await queue.getWorkersCount().catch(() => undefined)) === 0)
    warn("no worker is connected; the jobs wait for `scanloom worker`.");

  const uploads = new Map<string, Promise<void>>();
  async function upload(path: string, digest: string): Promise<void> {
    if (await redis.expire(inputKey(digest), KEEP_SECONDS)) return;
    const packed = await promisify(gzip)(await readFile(join(folder, path)));
    await redis.set(inputKey(digest), packed, "EX", KEEP_SECONDS);
  }

  async function outcomeOf(id: string): Promise<JobOutcome> {
    for (;;) {
      const heard = new Promise<boolean>((wake) => {
        waiting.set(id, () => wake(true));
        setTimeout(wake, POLL_MS, false).unref();
      });
      const job = await queue.getJob(id);
      if (job?.returnvalue) return job.returnvalue;
      if (!job || job.finishedOn) {
        const message = `the queue gave the job up: ${job?.failedReason ?? "it was removed"}.`;
        return { error: { code: "job-lost", message, status: 1 } };
      }
      // Workers can report nothing to a Redis that takes no more, so find that out here.
      if (!(await heard)) await redis.set(PROBE_KEY, "", "EX", 1);
    }
  }

  async function download(id: string, names: readonly string[], out: string): Promise<void> {
    const output = new OutputFolder(out);
    try {
      for (const name of names) {
        const packed = await redis.hgetBuffer(outputKey(id), name);
        if (!packed) throw new Error(`${name} is no longer in Redis`);
        await output.write(name, await promisify(gunzip)(packed), signal);
      }
      output.commit();
    } finally {
      output.close();
    }
  }

  const run: Executor["run"] = async ({ key, recipe, files, params, seed, needs }, out) => {
    for (const [path, digest] of Object.entries(needs)) {
      if (!uploads.has(digest)) uploads.set(digest, upload(path, digest));
      await uploads.get(digest);
    }
    // A sweep that is resumed finds its jobs again by this id, and another sweep has its own.
    const id = digestOf(hostname(), out, key);
    const keep = { age: KEEP_SECONDS };
    const data = { version: VERSION, recipe, files, params, seed, needs };
    await queue.add(recipe, data, { jobId: id, removeOnComplete: keep, removeOnFail: keep });
    let outcome = await outcomeOf(id);
    waiting.delete(id);
    try {
      if (outcome.result) await download(id, outcome.result.files, out);
    } catch (error) {
      signal.throwIfAborted();
      outcome = { error: { code: "job-lost", message: messageOf(error), status: 1 } };
    }
    await queue.remove(id);
    await redis.del(outputKey(id));
    return outcome;
  };

  return {
    width: WIDTH,
    async run(job, out) {
      signal.throwIfAborted();
      const stopped = ended.then(({ reason }) => Promise.reject(reason));
      return Promise.race([run(job, out), stopped]).catch((error: unknown) => {
        onError(error);
        throw isRefusal(error) ? refusalError(error) : error;
      });
    },
    close,
  };
}
