import { createHash } from "node:crypto";
import { closeSync, openSync, readdirSync, readFileSync, readSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { packagePath } from "../package-root.js";

const CHUNK_BYTES = 1 << 20;

export function digestOf(...parts: unknown[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex");
}

export function fileDigest(path: string): string {
  const hash = createHash("sha256");
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  const descriptor = openSync(path, "r");
  try {
    for (let size; (size = readSync(descriptor, chunk)) > 0;) hash.update(chunk.subarray(0, size));
  } finally {
    closeSync(descriptor);
  }
  return hash.digest("hex");
}

let product: string | undefined;

/** The version of the built-in plugins: it changes with any line of the package's code. */
export function productDigest(): string {
  if (product) return product;
  const root = fileURLToPath(new URL("../..", import.meta.url));
  const hash = createHash("sha256").update(readFileSync(packagePath("package.json")));
  const folders = [join(root, "core"), join(root, "plugins"), packagePath("recipes")];
  for (const folder of folders) {
    for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" }).sort())
      if (/(?<!\.d)\.(js|ts|yaml)$/.test(name)) hash.update(readFileSync(join(folder, name)));
  }
  return (product = hash
    .update(readFileSync(packagePath("dist", "fault-simulator.wasm")))
    .digest("hex"));
}
