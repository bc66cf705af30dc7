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

/** Whether the error is an answer from Redis, as opposed to a lost connection. */
export function isRefusal(error: unknown): boolean {
  return error instanceof Error && error.name === "ReplyError";
}

/** What a refusal means to the user. One that waiting cannot cure has the status 2. */
export function refusalError(error: unknown): DftError {
  const answer = messageOf(error).replace(/\.? script: .*|\.$/s, "");
  if (/\bOOM\b/.test(answer)) {
    const hint = "Raise its `maxmemory` or free some. The same command goes on from there.";
    return new DftError("queue-full", { message: "Redis is out of memory.", hint, status: 1 });
  }
  const message = `Redis refuses a command: ${answer}.`;
  if (!/NOPERM|NOAUTH|WRONGPASS|\bACL\b|user executing|unknown command/i.test(answer))
    return new DftError("queue-failed", { message, hint: "See the server's log.", status: 1 });
  const hint = "Give its user the rights `+@all -@dangerous ~bull:scanloom:* ~scanloom:*`.";
  return new DftError("queue-denied", { message, hint });
}

export function unusable(address: string, error: unknown): DftError {
  // The address may hold a password.
  const reason = messageOf(error).replace(/\.$/, "");
  return new DftError("no-queue", {
    message: `cannot use Redis at ${new URL(address).host}: ${reason}.`,
    hint: "Check the address, and that the server runs.",
  });
}

export interface Link {
  readonly bullmq: typeof import("bullmq");
  readonly redis: Redis;
  /** For each queue and worker. */
  readonly options: { readonly connection: Redis; readonly skipVersionCheck: boolean };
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
    enableReadyCheck: false,
  });
  let cause: unknown;
  redis.on("error", (error) => (cause ??= error));
  try {
    await redis.connect();
    await redis.ping();
  } catch (error) {
    redis.disconnect();
    throw unusable(address, cause ?? error);
  }
  // Both the check that the server is ready and that of its version need INFO, which a user may lack.
  const mayAsk = await redis.info("server").then(Boolean, () => false);
  redis.options.enableReadyCheck = mayAsk;
  return { bullmq, redis, options: { connection: redis, skipVersionCheck: !mayAsk } };
}
