import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

function findRoot(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, "package.json")) && dirname(folder) !== folder) {
    folder = dirname(folder);
  }
  return folder;
}

const root = findRoot();

/** The path of a file shipped with the package; the same from the source and from the build. */
export function packagePath(...parts: string[]): string {
  return join(root, ...parts);
}

/** The content of a JSON file that comes with Scanloom. */
export function packageJson<Content>(...parts: string[]): Content {
  return JSON.parse(readFileSync(packagePath(...parts), "utf8"));
}

interface Manifest {
  readonly version: string;
  readonly description: string;
  readonly devDependencies: Readonly<Record<string, string>>;
}

export const MANIFEST = packageJson<Manifest>("package.json");
