/** The command line as one script, with the bytecode that the build's trial run left. */
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Script } from "node:vm";
import { tuneEngine } from "../engine-flags.js";
import { packagePath } from "../package-root.js";

export const BUNDLE = packagePath("dist", "bundle.js");
export const BYTECODE = packagePath("dist", "bundle.bytecode");
/** The names under which the script gets what a module would have. */
export const BUNDLE_PARAMETERS = "module, require, importPackage, moduleUrl";

type Commands = typeof import("./commands.js");

/** Parts of Node that take milliseconds to load, and that most runs do not use. */
const ON_FIRST_USE = ["node:child_process", "node:crypto", "node:worker_threads", "node:zlib"];

function lazily(load: (name: string) => Record<PropertyKey, unknown>): (name: string) => unknown {
  return (name) =>
    ON_FIRST_USE.includes(name) ? new Proxy({}, { get: (_, key) => load(name)[key] }) : load(name);
}

/** V8 ignores the bytecode if another version of it made that. */
export function loadBundle(): { commands: Commands; script: Script } {
  tuneEngine();
  const cachedData = existsSync(BYTECODE) ? readFileSync(BYTECODE) : undefined;
  const script = new Script(readFileSync(BUNDLE, "latin1"), { filename: BUNDLE, cachedData });
  const module = { exports: {} };
  const { url } = import.meta;
  script.runInThisContext()(
    module,
    lazily(createRequire(url)),
    (name: string) => import(name),
    url,
  );
  return { commands: module.exports as Commands, script };
}
