/** The readers of everything but the design, for which see plugins/parsers/untidy-input.test.ts. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { InputFile } from "../../core/engine/input-file.js";
import { loadRecipe } from "../../core/engine/recipe.js";
import { host } from "../../core/scanloom.js";
import { readSweep } from "../../core/cli/sweep/sweep-file.js";
import { BENCH } from "../core/engine/support.js";
import { fileWith, folderWith } from "../support/environment.js";
import { run } from "../support/run.js";
import { expectLocated, mutationsOf, SAVINGS } from "../support/untidy.js";

const TEXTS = {
  "paths.txt": "# two paths and a pair\npath -r +n p\npath 2.5 +q -m r\npair p=01 q=1X a=1\n",
  "chip.log": "# a chip\ncycle pins\n4 scan_out\n5 scan_out\n",
  "table.yaml": `# a table
registers: { R1: 8, R2: 4 }
kernels:
  K1:
    patterns: 50
    drivers: &both [R1, R2]
  K2: { patterns: 300, drivers: [R2], receivers: *both }
`,
  "flow.yaml": `# a recipe
version: 1
params:
  length: { type: integer, default: 50 }
steps:
  - use: order-chains
    with: { maxLength: $length }
    when: length > 2
`,
  "sweep.yaml": `# a sweep
version: 1
recipe: check
designs:
  small: [design.bench]
params: { top: design }
matrix:
  keepStructure: [true, false]
seeds: [1, 2]
`,
};

/** Runs one plugin on the artifacts of an earlier run, and returns all that it makes. */
function stepAfter({ artifacts }, name, optionsFor) {
  return async (path) => {
    const made = [];
    const context = {
      inputs: () => [new InputFile(path)],
      open: () => new InputFile(path),
      get: (artifact) => artifacts[artifact],
      find: (artifact) => artifacts[artifact],
      metrics: (values) => made.push(values),
      write: (_, content) => made.push(content),
      warn() {},
      progress() {},
      hooks: { report: { tap() {} } },
    };
    const plugin = (await host.plugins[name]()).default;
    return [await plugin.run(context, optionsFor?.(path)), made];
  };
}

let readers;
beforeAll(async () => {
  const design = [fileWith("design.bench", BENCH)];
  const scan = await run("scan", design);
  TEXTS["scan.def"] = `# chains\n${scan.read("scan.def")}`;
  TEXTS["patterns.txt"] = `# patterns\n${scan.read("patterns.txt")}`;
  TEXTS["patterns.stil"] = `// a program\n${scan.read("patterns.stil")}`;
  const patterns = join(scan.out, "patterns.stil");
  const graded = await run("grade", [join(scan.out, "netlist.v")], { patterns });
  const timed = await run("delay-scan", design, { atpg: false, effort: "low", wireBudget: 1 });
  const readPatterns = stepAfter(graded, "read-patterns", (path) => ({ patterns: path }));
  readers = {
    "scan.def": stepAfter(graded, "read-scandef"),
    "patterns.txt": readPatterns,
    "patterns.stil": readPatterns,
    "chip.log": stepAfter(graded, "diagnose-log", (log) => ({ log, suspects: 5 })),
    "paths.txt": stepAfter(timed, "find-paths", (pathFile) => ({ pathFile, paths: 9 })),
    "table.yaml": stepAfter(graded, "read-kernels"),
    "flow.yaml": (path) => loadRecipe(path, host.recipeFolder),
    "sweep.yaml": (path) => readSweep(path).jobs,
  };
});

/** The path of a new file, in a folder with a space in its name. */
function saved(name, content) {
  const folder = folderWith({ [`a folder/${name}`]: content, "a folder/design.bench": BENCH });
  return join(folder, "a folder", name);
}

async function meaningOf(name, content) {
  const path = saved(name, content);
  const text = JSON.stringify(await readers[name](path), (_, value) =>
    value instanceof Map ? [...value] : value,
  );
  return text.replaceAll(path, name).replaceAll("\\t", " ");
}

const WRITTEN = ["scan.def", "patterns.txt", "patterns.stil"];

describe.each([...Object.keys(TEXTS), ...WRITTEN])("%s", (name) => {
  test("reads the same however it is saved", async () => {
    const clean = await meaningOf(name, TEXTS[name]);
    for (const [way, save] of SAVINGS)
      expect([way, await meaningOf(name, save(TEXTS[name], name))]).toEqual([way, clean]);
  });

  test("is read or gets a located error when mutated", async () => {
    const path = saved(name, "");
    const outcomes = new Set();
    const property = fc.asyncProperty(mutationsOf(TEXTS[name]), async (mutated) => {
      writeFileSync(path, mutated);
      try {
        await readers[name](path);
        outcomes.add("read");
      } catch (error) {
        // A program that expects other responses is well formed, and fails as a verification.
        if (error.code !== "verification-failed") expectLocated(error, path);
        outcomes.add("refused");
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
    expect(outcomes.size).toBe(2);
  });
});

test.each([
  ["scan.def", /\b(SCANCHAINS|START|STOP|PIN|FLOATING|IN|OUT|END|PARTITION)\b/g],
  ["patterns.txt", /^inputs/m],
  ["chip.log", /^cycle/m],
  ["paths.txt", /^(path|pair)/gm],
])("keywords of %s may be in another case", async (name, keywords) => {
  const swap = (word) => (word === word.toLowerCase() ? word.toUpperCase() : word.toLowerCase());
  expect(await meaningOf(name, TEXTS[name].replace(keywords, swap))).toBe(
    await meaningOf(name, TEXTS[name]),
  );
});

test.each([
  ["scan.def", "END SCANCHAINS"],
  ["patterns.stil", "}"],
])("%s is refused if it is cut short anywhere", async (name, lastWords) => {
  const path = saved(name, "");
  const text = TEXTS[name];
  for (let length = text.lastIndexOf(lastWords); length >= 0; length -= 11) {
    writeFileSync(path, text.slice(0, length));
    const error = await readers[name](path).then(
      () => new Error(`The first ${length} characters were accepted.`),
      (thrown) => thrown,
    );
    expectLocated(error, path);
  }
});
