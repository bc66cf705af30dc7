/** The command line as one script, with the bytecode that the build's trial run left. */
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { packagePath } from "../package-root.js";

export const BUNDLE = packagePath("dist", "bundle.js");
export const BYTECODE = packagePath("dist", "bundle.bytecode");
/** The names under which the script gets what a module would have. */
export const BUNDLE_PARAMETERS = "module, require, importPackage, moduleUrl";

/** Most code of a run is hot only briefly, so deep inlining and helper threads cost more than they save. The names are those of Node 20. */
const ENGINE_FLAGS = "--max-inlined-bytecode-size-cumulative=200 --no-parallel-scavenge";

type Commands = typeof import("./commands.js");

/** V8 ignores the bytecode if another version of it made that. */
export function loadBundle(): { commands: Commands; script: Script } {
  if (process.versions.v8.startsWith("11.")) setFlagsFromString(ENGINE_FLAGS);
  const cachedData = existsSync(BYTECODE) ? readFileSync(BYTECODE) : undefined;
  const script = new Script(readFileSync(BUNDLE, "latin1"), { filename: BUNDLE, cachedData });
  const module = { exports: {} };
  const { url } = import.meta;
  script.runInThisContext()(module, createRequire(url), (name: string) => import(name), url);
  return { commands: module.exports as Commands, script };
}
