/** Keeps a job from someone else to its own folder, and to what the worker's operator allows. */
import { existsSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, dirname, isAbsolute, join, normalize, resolve, sep } from "node:path";
import type { Allowed } from "../../engine/plan.js";
import { resolveModule } from "../../engine/registry.js";
import { findTool, TIME_LIMIT_VARIABLE } from "../../engine/tools.js";
import { DftError, messageOf } from "../../errors.js";
import type { ProcessSettings } from "../../jobs/job.js";
import { packagePath } from "../../package-root.js";

const MAXIMUM_LEVELS_UP = 64;
const KEPT_VARIABLES = ["PATHEXT", "SystemRoot", "LANG", TIME_LIMIT_VARIABLE];

/** Each plugin is a package name, or a path from the working folder, as recipes give it. */
export function allowedBy(plugins: readonly string[], tools: readonly string[]): Allowed {
  // A job runs in a folder that it fills itself, so nothing may be found from there.
  const unusable = tools.find(
    (command) => !findTool(command) || (!isAbsolute(command) && /[\\/]/.test(command)),
  );
  if (unusable !== undefined)
    throw new DftError("missing-tool", {
      message: `${unusable} is neither on the PATH nor the absolute path of a program.`,
    });
  const entries = plugins.map((name) => {
    try {
      return [name, realpathSync(resolveModule(name, resolve("recipe.yaml")))];
    } catch (error) {
      throw new DftError("plugin-not-loaded", {
        message: `cannot load \`${name}\`: ${messageOf(error)}.`,
      });
    }
  });
  return { plugins: Object.fromEntries(entries), tools };
}

/** A working folder below `root`, so deep that none of the paths leads out of `root` from it. */
export function workingFolder(root: string, paths: readonly string[]): string {
  const depthOf = (path: string): number =>
    isAbsolute(path)
      ? Infinity
      : normalize(path)
          .split(sep)
          .filter((part) => part === "..").length;
  const depth = paths.reduce((most, path) => Math.max(most, depthOf(path)), 0);
  if (depth > MAXIMUM_LEVELS_UP)
    throw new DftError("not-allowed", { message: "a file of the job lies outside its folder." });
  return join(root, ...Array<string>(depth + 1).fill("_"));
}

function packageOf(module: string): string {
  for (let folder = dirname(module); folder !== dirname(folder); folder = dirname(folder))
    if (existsSync(join(folder, "package.json"))) return folder;
  return dirname(module);
}

/** Node's permission model lets the process write in `folder` alone, and read only that and code. */
export function confinedTo(folder: string, { plugins, tools }: Allowed): ProcessSettings {
  const modules = Object.values(plugins);
  const code = [
    ...["dist", "recipes", "schemas", "package.json"].map((name) => packagePath(name)),
    ...modules.map(packageOf),
    ...tools.flatMap((command) => findTool(command) ?? []),
    ...[packagePath("package.json"), ...modules].flatMap(
      (from) => createRequire(from).resolve.paths("any") ?? [],
    ),
  ].filter(existsSync);
  const readable = new Set([folder, ...code, ...code.map((path) => realpathSync(path))]);
  const isStable = process.allowedNodeEnvironmentFlags.has("--permission");
  const kept = Object.entries(process.env).filter(([name]) => KEPT_VARIABLES.includes(name));
  const scratch = join(folder, "scratch");
  return {
    execArgv: [
      isStable ? "--permission" : "--experimental-permission",
      ...[...readable].map((path) => `--allow-fs-read=${path}`),
      `--allow-fs-write=${folder}`,
      // The bundled Yosys and the allowed tools are processes; the plan refuses any other.
      "--allow-child-process",
      "--allow-worker",
      "--no-warnings",
      // Node 20 does not look for package.json in a folder that it may not list, and so would take
      // the job's program for CommonJS. After any import, it loads that as a module.
      "--import=node:process",
    ],
    env: {
      ...Object.fromEntries(kept),
      PATH: process.env.PATH?.split(delimiter).filter(isAbsolute).join(delimiter),
      TMPDIR: scratch,
      TEMP: scratch,
      HOME: scratch,
    },
  };
}
