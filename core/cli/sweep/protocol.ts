/** What a sweep and its workers say to each other through Redis. */
import type { Redis } from "ioredis";
import { DftError, messageOf } from "../../errors.js";
import { MANIFEST } from "../../package-root.js";
import type { SweepJob } from "./sweep-file.js";

export const QUEUE_NAME = "scanloom";
/** Files and finished jobs are dropped from Redis after a week, if no sweep took them. */
export const KEEP_SECONDS = 7 * 24 * 3600;
export const VERSION = MANIFEST.version;

export interface QueuedJob extends Pick<
  SweepJob,
  "recipe" | "files" | "params" | "seed" | "needs"
> {
  readonly version: string;
}

/** Holds an input file, gzipped. */
export function inputKey(digest: string): string {
  return `scanloom:input:${digest}`;
}

/** Holds a job's output files, gzipped, by name. */
export function outputKey(id: string): string {
  return `scanloom:output:${id}`;
}

export interface Link {
  readonly bullmq: typeof import("bullmq");
  readonly redis: Redis;
}

/** The first connection must succeed; one that is lost later is tried again for ever. */
export async function connect(address: string): Promise<Link> {
  if (!/^rediss?:\/\//.test(address) || !URL.canParse(address))
    throw new DftError("bad-queue", { message: "the queue must be given as redis://HOST:PORT." });
  const [bullmq, { Redis }] = await Promise.all([import("bullmq"), import("ioredis")]).catch(() => {
    const hint = "Install them beside Scanloom: npm install bullmq ioredis.";
    throw new DftError("missing-package", { message: "a queue needs bullmq and ioredis.", hint });
  });
  const redis = new Redis(address, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    disconnectTimeout: 100,
  });
  let cause: unknown;
  redis.on("error", (error) => (cause ??= error));
  try {
    await redis.connect();
    await redis.ping();
  } catch (error) {
    redis.disconnect();
    // The address may hold a password.
    const message = `cannot use Redis at ${new URL(address).host}: ${messageOf(cause ?? error)}.`;
    throw new DftError("no-queue", {
      message,
      hint: "Check the address, and that the server runs.",
    });
  }
  return { bullmq, redis };
}
