import { testWith } from "../support/environment.js";
import { CELLS } from "../support/odd-library.js";
import { run } from "../support/run.js";
import { scan, smallDesign, statusOf } from "../support/small-design.js";

const BOXED =
  "input ck a d; output y; vault ram ck a d ready other; differ x a y n; keep f ck n on";

for (const [name, gates] of Object.entries({
  "an unknown enable": "valve v ck ready 1'b0 t",
  "an unknown gate before it": "valve u ck ready 1'b0 outer; valve v outer on 1'b0 t",
})) {
  testWith("iverilog")(`a clock gate with ${name} leaves a program that passes`, async () => {
    const design = `${BOXED}; ${gates}; pick m on d y e; keep g t e y`;
    for (const verify of ["faults", "icarus"]) {
      const { metrics } = (await scan(design, { verify })).result;
      expect(metrics).toMatchObject({ scanFlipFlops: 2, verifiedCycles: metrics.testCycles });
    }
  });
}

test("a loop that runs only through set pins is no loop", async () => {
  const keepboth = { ...CELLS.keepboth, outputs: { o: "sn" } };
  const design = "input ck a live; output y; both x y a up; keepboth f ck a live up y";
  const { artifacts } = await run("check", smallDesign(design, { keepboth }));
  expect(artifacts.rules.violations.map(({ rule }) => rule)).toEqual([]);
});

test.each([
  ["a redundant term", "(x & !go) | (x & feed) | (go & feed)"],
  [
    "every row written out",
    "(x & feed & go) | (x & feed & !go) | (x & !feed & !go) | (!x & feed & go)",
  ],
  ["exclusive ors", "x ^ (go & (x ^ feed))"],
])("a scan cell with %s shifts", async (_, next) => {
  const changes = { hop: { ...CELLS.hop, states: { s: next } }, hopbar: null, hopclear: null };
  const design =
    "input ck a; output y; differ x a y d; keep f ck d n; notboth z n a e; keep g ck e y";
  const { result, read } = await scan(design, {}, changes);
  expect(read("netlist.v").match(/^\s*hop /gm)).toHaveLength(2);
  expect(result.metrics.testCoverage).toBe(100);
});

describe("driver types", () => {
  /** Adds the attribute to a cell's output pin, after its function. */
  const typed = (cell, text, type) => ({
    ...CELLS[cell],
    outputs: { o: `${text}"; driver_type : "${type}` },
  });
  const expectedOn = ({ artifacts: { patterns } }) =>
    new Set(patterns.patterns.map(({ outputs }) => outputs[0]));

  test.each([
    ["open_drain", [0, 2]],
    ["open_source", [1, 2]],
    ["open_drain pull_up", [0, 1]],
  ])("%s is expected to give only %j", async (type, values) => {
    const design = smallDesign("input a; output y z; same w a y; flip i a z", {
      same: typed("same", "a", type),
    });
    expect(expectedOn(await run("atpg", design))).toEqual(new Set(values));
  });

  test("a pull shows a driver that is stuck on", async () => {
    const design = "input a e; output y; talk t a e y";
    const statuses = async (changes) =>
      statusOf(await run("atpg", smallDesign(design, changes)), "t/loud");
    expect(await statuses({})).toEqual(["blocked", "blocked"]);
    expect(await statuses({ talk: typed("talk", "a", "pull_up") })).toEqual([
      "detected",
      "detected",
    ]);
  });

  test("a tie cell that is marked open_drain is a constant", async () => {
    const design = smallDesign("input a; output y; same w a y", {
      same: typed("same", "1", "open_drain"),
    });
    expect(expectedOn(await run("atpg", design))).toEqual(new Set([1]));
  });
});

describe("a low coverage is explained", () => {
  const RING = "differ x a y d; notboth z n a e";
  test.each([
    [
      "a black box",
      `vault ram ck d e p r; both b p r j; keep f ck j n; keep g ck a y`,
      {},
      "Set `bypassMacros`",
    ],
    [
      "an excluded flip-flop",
      "keep f ck d n; keep g ck e y",
      { exclude: "f" },
      "an unscanned flip-flop",
    ],
    ["a held input", "keep f ck d n; keep g ck e y", { hold: "a=0" }, "a test constant"],
    [
      "both edges",
      "differ u n d j; differ v y e k; keep f ck j n; keepfall g ck k y",
      { faultModel: "transition" },
      "both edges",
    ],
  ])("by %s", async (_, storage, params, cause) => {
    const { result } = await scan(`input ck a; output y; ${RING}; ${storage}`, params);
    const [summary, ...causes] = result.warnings.at(-1).split("\n");
    const { blocked, aborted } = result.metrics;
    expect(summary).toContain(`the coverage is low: ${blocked + aborted} of`);
    expect(causes.join()).toContain(cause);
  });

  test("and a high one is not", async () => {
    const { result } = await scan(`input ck a; output y; ${RING}; keep f ck d n; keep g ck e y`);
    expect(result.warnings).toEqual([]);
  });
});

test("a latch that stores the inverse and shows the inverse of that serves as a lockup", async () => {
  const doorlow = { ...CELLS.doorlow, states: { s: "!x" }, outputs: { o: "sn" } };
  const design = "input ca cb a; output y; keep f ca a n; keep g cb n y";
  const { read, result } = await scan(design, {}, { doorlow, door: null });
  expect(read("netlist.v")).toMatch(/doorlow test_lockup/);
  expect(result.warnings.join()).not.toContain("stands in");
});
