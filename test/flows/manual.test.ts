import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadRecipe, preparedRecipes } from "../../core/engine/recipe.js";
import { packagePath } from "../../core/package-root.js";
import { folderWith } from "../support/environment.js";
import { CLI, runBuilt } from "../support/run.js";

function example(page, language) {
  return readFileSync(packagePath("docs", page), "utf8")
    .split(`\`\`\`${language}\n`)[1]
    .split("```")[0];
}

test("the prepared recipes follow the schema that users' recipes are held to", () => {
  const copies = folderWith();
  cpSync(packagePath("recipes"), copies, { recursive: true });
  const files = preparedRecipes(copies);
  expect([...files.keys()]).toEqual(expect.arrayContaining(["scan", "finish"]));
  for (const file of files.values())
    expect(loadRecipe(file, packagePath("recipes")).description).not.toBe("");
});

test("the manual's recipe and plugin run as they are printed", () => {
  const folder = folderWith({
    "flow.yaml": example("recipes.md", "yaml"),
    "by-name.js": example("plugins.md", "js"),
    "package.json": '{ "type": "module" }',
  });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(packagePath(), join(folder, "node_modules", "scanloom"));
  const design = ["loom.lib", "shuttle.v"].map((name) => packagePath("recipes/designs", name));
  const { result, read } = runBuilt(join(folder, "flow.yaml"), design, { atpg: false });
  const names = JSON.parse(read("chains.json")).chains.flatMap(({ cells }) =>
    cells.map((cell) => cell.instance),
  );
  expect(names).toEqual(names.toSorted());
  expect(result.metrics.longestChain).toBe(50);
  expect(result.files).not.toContain("patterns.stil");
});

/** Writes the blocks that name a file, and runs those for the shell. Returns what they printed. */
function follow(page) {
  const cwd = folderWith();
  cpSync(packagePath("recipes/designs"), cwd, { recursive: true });
  const env = { ...process.env, SCANLOOM_CACHE: join(cwd, "cache") };
  // Links stand in for `npm install`, which would need a registry.
  const preamble = `scanloom() { "${process.execPath}" "${CLI}" "$@"; }
    npm() {
      if [ "$1" != install ]; then command npm "$@"; return; fi
      mkdir node_modules; ln -s "${packagePath()}" node_modules/scanloom
      ln -s "${packagePath("node_modules")}"/{.bin,@types} node_modules
    }\n`;
  const blocks = readFileSync(packagePath("docs", page), "utf8").matchAll(
    /^```(\w*)\n([^]*?)^```/gm,
  );
  let printed = "";
  for (const [, language, text] of blocks) {
    const name = /^(?:#|\/\/) (\S+)\n/.exec(text)?.[1];
    if (name) writeFileSync(join(cwd, name), text);
    if (language !== "sh") continue;
    const done = spawnSync("bash", ["-ec", preamble + text], { cwd, env, encoding: "utf8" });
    if (done.status !== 0) throw new Error(text + done.stdout + done.stderr);
    printed += done.stdout + done.stderr;
  }
  return printed;
}

test("the tutorials work as they are printed", () => {
  const printed = follow("tutorials.md");
  expect(printed).toMatch(/Cached +\d+ of/);
  expect(printed).not.toContain("matches no");
  expect(printed.match(/pass 1/g)).toHaveLength(2);
});

test("the manual's sweep runs", () => {
  expect(follow("sweeps.md")).toMatch(/\[2\/2\] shuttle-\d-\w+ done/);
});

test("the README lists every page of the manual", () => {
  const readme = readFileSync(packagePath("README.md"), "utf8");
  expect(
    readdirSync(packagePath("docs")).filter((page) => !readme.includes(`(docs/${page})`)),
  ).toEqual([]);
});
