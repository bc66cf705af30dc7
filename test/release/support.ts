/** A user's project: copies of project/ and stored/, with this checkout installed as `scanloom`. */
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { folderWith } from "../support/environment.js";

const checkout = join(import.meta.dirname, "../..");

export const project = folderWith({ "package.json": '{ "type": "module" }' });
for (const folder of ["project", "stored"])
  cpSync(join(import.meta.dirname, folder), project, { recursive: true });
for (const name of ["loom.lib", "loom.lef"])
  cpSync(join(checkout, "recipes/designs", name), join(project, name));
mkdirSync(join(project, "node_modules"));
symlinkSync(checkout, join(project, "node_modules/scanloom"));

export const SPOOL = ["spool.v", "loom.lib"];
/** The flip-flops of spool.v, in its order. */
export const FLIP_FLOPS = ["rb", "sum", "total", "ra"].flatMap((name) =>
  [0, 1, 2].map((bit) => `${name}_reg[${bit}]`),
);

export const read = (...path) => readFileSync(join(project, ...path), "utf8");
export const readJson = (...path) => JSON.parse(read(...path));
export const linesOf = (text) => text.trimEnd().split("\n");

/** Runs Node in the project, and returns what it prints. */
export function node(args, options = {}) {
  const done = spawnSync(process.execPath, args, {
    cwd: project,
    encoding: "utf8",
    maxBuffer: 1 << 28,
    ...options,
  });
  if (done.status !== 0) throw new Error(`exit ${done.status}\n${done.stderr}${done.stdout}`);
  return done.stdout;
}

export function scanloom(...args) {
  const { bin } = readJson("node_modules/scanloom/package.json");
  return node([join("node_modules/scanloom", bin.scanloom), ...args]);
}

/** Checks TypeScript files strictly against the package's types. */
export function typeCheck(...files) {
  const modules = join(checkout, "node_modules");
  return node([
    join(modules, "typescript/bin/tsc"),
    ...["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2023"],
    ...["--typeRoots", join(modules, "@types"), "--types", "node", "--lib", "es2023"],
    ...files,
  ]);
}

const requests = [];
let outcomes;

/**
 * Asks for a run, and returns a function that gives its result. Call it while tests are being
 * declared: all runs of a test file share one process, which is many times faster.
 */
export function planned(recipe, files, params = {}) {
  const index = requests.length;
  const out = `out/${index}`;
  requests.push({ recipe, files, params, out, threads: 1 });
  return () => {
    outcomes ??= JSON.parse(node(["run-all.js"], { input: JSON.stringify(requests) }));
    const { error, result } = outcomes[index];
    if (error) throw new Error(`${recipe}: ${error}`);
    return {
      ...result,
      ids: result.steps.map(({ id }) => id),
      read: (name) => read(out, name),
      json: (name) => readJson(out, name),
    };
  };
}

/** The instances of each chain of a chains.json. */
export function chainNames({ chains }) {
  return chains.map(({ cells }) => cells.map(({ instance }) => instance));
}

/** The rows of a vectors.txt, one for each cycle. */
export function cyclesOf(vectors) {
  return linesOf(vectors)
    .slice(4)
    .flatMap((row) => {
      const [cycle, repeat = 1] = row.split(" *");
      return Array(Number(repeat)).fill(cycle);
    });
}
