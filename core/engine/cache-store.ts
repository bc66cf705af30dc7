/** Values on disk by key. It is only ever a short cut: whatever goes wrong reads as a miss. */
import * as fs from "node:fs";
import { createHash, randomUUID } from "node:crypto";
import { homedir } from "node:os";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";

const MAXIMUM_BYTES = 2 * 2 ** 30;
const MAXIMUM_ENTRIES = 4000;
export const MAXIMUM_ENTRY_BYTES = MAXIMUM_BYTES / 8;
const CHECKSUM_BYTES = 32;
/** The folder may hold other things, which are never touched. */
const ENTRY_NAME = /^[0-9a-f]{64}(\.[0-9a-f-]{36})?$/;

export function defaultCacheFolder(): string {
  const { SCANLOOM_CACHE, XDG_CACHE_HOME } = process.env;
  return SCANLOOM_CACHE || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "scanloom");
}

function checksumOf(key: string, body: Uint8Array): Buffer {
  return createHash("sha256").update(key).update(body).digest();
}

export class CacheStore {
  private grown = false;

  constructor(private readonly folder: string) {}

  get<Value>(key: string): Value | undefined {
    const path = join(this.folder, key);
    try {
      const bytes = fs.readFileSync(path);
      const body = bytes.subarray(CHECKSUM_BYTES);
      if (!checksumOf(key, body).equals(bytes.subarray(0, CHECKSUM_BYTES))) return undefined;
      fs.utimes(path, new Date(), new Date(), () => undefined);
      return deserialize(body) as Value;
    } catch {
      return undefined;
    }
  }

  set(key: string, value: unknown): void {
    const temporary = join(this.folder, `${key}.${randomUUID()}`);
    try {
      const body = serialize(value);
      if (body.length > MAXIMUM_ENTRY_BYTES) return;
      fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      fs.writeFileSync(temporary, checksumOf(key, body));
      fs.appendFileSync(temporary, body);
      fs.renameSync(temporary, join(this.folder, key));
      this.grown = true;
    } catch {
      fs.rm(temporary, { force: true }, () => undefined);
    }
  }

  /** Removes the entries that were used longest ago, down to the limits. */
  trim(): void {
    if (!this.grown) return;
    try {
      const entries = fs
        .readdirSync(this.folder)
        .filter((name) => ENTRY_NAME.test(name))
        .map((name) => ({ name, ...fs.statSync(join(this.folder, name)) }))
        .sort((a, b) => b.mtimeMs - a.mtimeMs);
      let bytes = 0;
      entries.forEach(({ name, size }, index) => {
        bytes += size;
        if (bytes > MAXIMUM_BYTES || index >= MAXIMUM_ENTRIES) fs.rmSync(join(this.folder, name));
      });
    } catch {
      // Another run is trimming the folder.
    }
  }
}
