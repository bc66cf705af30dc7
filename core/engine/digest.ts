import { createHash } from "node:crypto";
import { closeSync, openSync, readdirSync, readFileSync, readSync } from "node:fs";
import { join } from "node:path";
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

/** Of the files under some folders of the package whose names match. */
export function packageDigest(folders: readonly string[], names: RegExp): string {
  const hash = createHash("sha256");
  for (const folder of folders.map((each) => packagePath(each))) {
    for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" }).sort())
      if (names.test(name)) hash.update(readFileSync(join(folder, name)));
  }
  return hash.digest("hex");
}

/** The build writes the digest of the code there. */
export const CODE_DIGEST = packagePath("dist", "digest.txt");

let product: string | undefined;

/** The version of the built-in plugins: it changes with any line of the package's code. */
export function productDigest(): string {
  return (product ??= digestOf(
    [packagePath("package.json"), CODE_DIGEST].map(fileDigest),
    packageDigest(["recipes"], /\.yaml$/),
  ));
}
