import { join } from "node:path";
import fc from "fast-check";
import { PARSERS } from "../../../plugins/parsers/index.js";
import { folderWith } from "../../support/environment.js";
import { expectLocated, fileHolding, mutationsOf, SAVINGS } from "../../support/untidy.js";
import { BENCH, BLIF, DEF, SDC, VERILOG } from "./samples.js";
import { LEF, LIBRARY, read } from "./support.js";

const TABLE_CELL = `cell (T) { pin (D, C) { direction : input; } /* é */
  statetable ("D C", "S") { table : "H/L R : - : H/L, \\\n - ~R : - : N"; }
  pin (Q) { direction : output; internal_node : S; } }`;
const FULL_LIBRARY = LIBRARY.replace("cell (INV)", `${TABLE_CELL}\ncell (INV)`);
const DESIGN = { "c.lib": FULL_LIBRARY, "c.lef": LEF, "d.v": VERILOG, "d.def": DEF, "d.sdc": SDC };

function meaning(artifacts) {
  return JSON.stringify(artifacts, (key, value) => {
    // The text of an SDC file keeps its comments.
    if (key === "script") return undefined;
    if (typeof value === "string") return value.replace(/\s+/g, " ");
    return value instanceof Map ? [...value] : value;
  });
}

test.each(SAVINGS)("files saved with %s read the same", async (_, save) => {
  for (const files of [DESIGN, { "d.bench": BENCH }, { "d.blif": BLIF }]) {
    const saved = Object.entries(files).map(([name, text]) => [
      `a folder/${name}`,
      save(text, name),
    ]);
    expect(meaning(await read(Object.fromEntries(saved)))).toBe(meaning(await read(files)));
  }
});

test("no-break spaces are spaces, and a file that looks cut short gets a warning", async () => {
  const pasted = (name) => ({ [name]: DESIGN[name].replaceAll(" ", "\u00a0") });
  const files = { ...DESIGN, ...pasted("d.v"), ...pasted("d.def"), ...pasted("c.lef") };
  expect(meaning(await read(files))).toBe(meaning(await read(DESIGN)));
  const { warnings } = await read({ "d.blif": BLIF.replace(/\.end\n$/, ""), "d.sdc": "" });
  expect(warnings).toEqual([
    expect.stringContaining("cut short"),
    expect.stringContaining("empty"),
  ]);
});

test("keywords of LEF, DEF and .bench may be in lower case", async () => {
  const lower = (text, keywords) => text.replace(keywords, (word) => word.toLowerCase());
  const keywords =
    /\b(END|MACRO|PINS?|SIZE|BY|CLASS|CORE|DIRECTION|INPUT|OUTPUT|COMPONENTS|PLACED|NETS?|DESIGN)\b/g;
  const files = { ...DESIGN, "c.lef": lower(LEF, keywords), "d.def": lower(DEF, keywords) };
  // A DEF keeps the text that it writes back, so only the spelling of that may differ.
  expect(lower(meaning(await read(files)), keywords)).toBe(
    lower(meaning(await read(DESIGN)), keywords),
  );
  expect(meaning(await read({ "d.bench": BENCH.toLowerCase() }))).toBe(
    meaning(await read({ "d.bench": BENCH })),
  );
});

const NEEDS_YOSYS = new Error("synthesis");

/** A function that reads a text as the plugin's file. It returns nothing if the text is refused. */
async function readerOf(name, hidden) {
  const plugin = (await PARSERS.plugins[name]()).default;
  const artifacts = { ...(await read(DESIGN)), [hidden]: undefined };
  const path = join(folderWith({ sample: "" }), "sample");
  return async (text) => {
    const context = {
      inputs: () => [fileHolding(path, text)],
      get: (artifact) => artifacts[artifact],
      find: (artifact) => artifacts[artifact],
      warn() {},
      scratchFolder: () => Promise.reject(NEEDS_YOSYS),
    };
    try {
      return await plugin.run(context, {
        blackBoxes: [],
        defines: [],
        includeDirs: [],
        parameters: [],
      });
    } catch (error) {
      if (error !== NEEDS_YOSYS) expectLocated(error, path);
    }
  };
}

test.each(
  [
    ["read-bench", BENCH],
    ["read-blif", BLIF],
    ["read-liberty", FULL_LIBRARY],
    ["read-lef", LEF],
    ["read-verilog", VERILOG],
    ["read-def", DEF],
    ["read-def", DEF, "netlist"],
    ["read-sdc", SDC],
  ].map(([name, text, hidden]) => ({ name, text, hidden })),
)(
  "$name reads a mutated file or gives a located error (without: $hidden)",
  async ({ name, text, hidden }) => {
    const attempt = await readerOf(name, hidden);
    const outcomes = new Set();
    const property = fc.asyncProperty(mutationsOf(text), async (mutated) => {
      outcomes.add(Boolean(await attempt(mutated)));
    });
    await fc.assert(property, { seed: 1, numRuns: 1000 });
    expect(outcomes.size).toBe(2);
  },
);

test.each([
  ["read-liberty", FULL_LIBRARY],
  ["read-verilog", VERILOG],
  ["read-def", DEF],
])("%s refuses a file that is cut short anywhere", async (name, text) => {
  const attempt = await readerOf(name);
  expect(await attempt(text)).toBeDefined();
  for (let length = 0; length < text.trimEnd().length; length += 3)
    expect([length, await attempt(text.slice(0, length))]).toEqual([length, undefined]);
});
