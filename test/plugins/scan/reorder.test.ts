import { join } from "node:path";
import { fileWith, testWith } from "../../support/environment.js";
import { isEquivalent } from "../../support/equivalence.js";
import { verilogText } from "../../support/odd-library.js";
import { randomDesign } from "../../support/random-design.js";
import { run, runBuilt } from "../../support/run.js";
import { chainNames, failureOf, filesWith } from "../../support/small-design.js";
import { disagreements, parseDef, macroSizes } from "../placers/checker.js";
import { placedDesign, SHUTTLE } from "./support.js";

const hop = (name, spot, from, clock = "clk") =>
  `hop ${name}@${spot} ${clock} d ${from} scan_enable q${name}`;
const INPUTS = "input clk other d scan_enable scan_in@0,0 scan_in_1@0,90";
/** One chain, c a e b, along a row whose best order is a b c e. */
const ONE = [
  INPUTS,
  "output scan_out=qb@100,0",
  hop("c", "30,0", "scan_in"),
  hop("a", "10,0", "qc"),
  hop("e", "50,0", "qa"),
  hop("b", "20,0", "qe"),
].join(";");
/** Two chains along two rows, a x and p y, each with a cell that lies in the other's row. */
const TWO = [
  INPUTS,
  "output scan_out=qx@100,0 scan_out_1=qy@100,90",
  hop("a", "10,0", "scan_in"),
  hop("x", "20,90", "qa"),
  hop("p", "10,90", "scan_in_1"),
  hop("y", "20,0", "qp"),
].join(";");

const scanchains = (...stubs) =>
  `SCANCHAINS ${stubs.length} ;\n${stubs.map((stub, at) => `- s${at} ${stub} ;\n`).join("")}END SCANCHAINS\n`;
const scandef = (...stubs) => ({
  files: { "top.scandef": `DESIGN top ;\n${scanchains(...stubs)}END DESIGN\n` },
});
const whole = (body) => `+ START PIN scan_in ${body} + STOP PIN scan_out`;
const reorder = (text, design, params) =>
  run("reorder", placedDesign(text, design), { verify: "full", effort: "low", ...params });
const orderOf = async (...args) =>
  chainNames(await reorder(...args)).map((names) => names.join(" "));

test.each([
  ["a free chain", ONE, ["a b c e"]],
  ["two chains", TWO, ["a y", "p x"]],
  ["two clocks", TWO.replace(/(y@20,0|p@10,90) clk/g, "$1 other"), ["a x", expect.any(String)]],
  [
    "an output that may be functional",
    ONE.replace("scan_out=", "result="),
    [expect.stringMatching(/^a . . b$/)],
  ],
  [
    "a link that normal operation uses",
    ONE.replace(hop("a", "10,0", "qc"), "keep a@10,0 clk qc qa"),
    [expect.stringContaining("c a")],
  ],
  ["an inverter on the way", `${ONE.replace("d qa", "d na")}; flip i@11,0 qa na`, ["a b c e"]],
  [
    "a separate multiplexer",
    ONE.replace(hop("a", "10,0", "qc"), "pick m@10,0 scan_enable qc d ma; keep a@10,0 clk ma qa"),
    ["a b c e"],
  ],
])("reorders %s", async (_, text, expected) => {
  expect(await orderOf(text)).toEqual(expected);
});

test("a lockup latch keeps its place between the clocks", async () => {
  const text = `${ONE.replace("d qa", "d held").replace(/([eb]@\d0,0) clk/g, "$1 other")}; doorlow l@35,0 clk qa held`;
  expect(await orderOf(text)).toEqual(["a c l b e"]);
});

describe("with a SCANDEF", () => {
  const second = (body) => `+ START PIN scan_in_1 ${body} + STOP PIN scan_out_1`;
  test.each([
    [
      "keeps an ORDERED run",
      ONE,
      [whole("+ FLOATING c a + ORDERED e ( IN feed ) ( OUT o ) b")],
      ["a c e b"],
    ],
    [
      "leaves what is not listed",
      ONE,
      ["+ START c o + COMMONSCANPINS ( IN feed ) + FLOATING a e b + STOP PIN scan_out"],
      ["c a b e"],
    ],
    [
      "trades within a partition",
      TWO,
      [whole("+ PARTITION k MAXBITS 2 + FLOATING a x"), second("+ PARTITION k + FLOATING p y")],
      ["a y", "p x"],
    ],
    [
      "keeps partitions apart",
      TWO,
      [whole("+ PARTITION k + FLOATING a x"), second("+ PARTITION l + FLOATING p y")],
      ["a x", "p y"],
    ],
    [
      "does not trade without a partition",
      TWO,
      [whole("+ FLOATING a x"), second("+ FLOATING p y")],
      ["a x", "p y"],
    ],
  ])("%s", async (_, text, stubs, expected) => {
    expect(await orderOf(text, scandef(...stubs))).toEqual(expected);
  });

  test("a buffer goes with the cell that it is ORDERED with", async () => {
    const text = `${ONE.replace("d qa", "d na")}; same i@49,0 qa na`;
    const { read } = await reorder(text, scandef(whole("+ FLOATING c a b + ORDERED i e")));
    expect(read("netlist.v")).toMatch(/same i \(\s*\.a\(qc\)/);
  });

  test.each([
    [whole("+ FLOATING nobody"), "scandef-mismatch", "`nobody` is no cell"],
    ["+ START PIN nowhere + STOP PIN scan_out", "scandef-mismatch", "`nowhere` is no port"],
    [whole("+ ORDERED a b"), "scandef-mismatch", "b is ORDERED after a"],
    [whole("+ PARTITION k MAXBITS 1 + FLOATING a b"), "scandef-mismatch", "MAXBITS"],
    [whole("+ FLOATING a a"), "def-syntax", "twice"],
    [whole("+ FLOATING a ( IN )"), "def-syntax", "a name"],
    ["+ FLOATING a", "def-syntax", "START and STOP"],
  ])("refuses %s", async (stub, code, text) => {
    const error = await failureOf(reorder(ONE, scandef(stub)));
    expect(error).toMatchObject({
      code,
      message: expect.stringContaining(text),
      location: { line: 3 },
    });
  });
});

test("the DEF's own SCANCHAINS limits the order, and does not pass through stale", async () => {
  const design = { sections: scanchains(whole("+ FLOATING c a + ORDERED e b")) };
  const outcome = await reorder(ONE, design);
  expect(chainNames(outcome)).toEqual([["a", "c", "e", "b"]]);
  expect(outcome.read("layout.def")).not.toContain("SCANCHAINS");
  expect(await orderOf(ONE, design, { defChains: false })).toEqual(["a b c e"]);
});

test("a design without chains is refused", async () => {
  expect((await failureOf(reorder("input clk d; keep a@1,1 clk d q"))).code).toBe("no-chains");
});

test("our own outputs read back, and the layout agrees with the netlist", async () => {
  const first = runBuilt("scan", SHUTTLE, { order: "netlist", chains: 3, atpg: false });
  const written = ["netlist.v", "layout.def", "scan.def"].map((name) => join(first.out, name));
  const { result, read, artifacts } = await run("reorder", [...SHUTTLE.slice(0, 2), ...written], {
    atpg: false,
    effort: "low",
    verify: "none",
  });
  expect(result.metrics.scanWireUm).toBeLessThan(0.8 * first.result.metrics.scanWireUm);
  expect(result.metrics.longestChain).toBe(first.result.metrics.longestChain);
  const def = parseDef(read("layout.def"), macroSizes([SHUTTLE[1]]));
  expect(disagreements(def, artifacts.netlist)).toEqual([]);
});

const FEATURES = [
  "clocks",
  "edges",
  "clockGates",
  "portResets",
  "oddFlops",
  "multiBit",
  "hierarchy",
  "logicResets",
];

// Between them: each order, with and without a SCANDEF.
for (const seed of [8, 15, 19]) {
  testWith("yosys", "berkeley-abc")(
    `reordered design ${seed} keeps its function and passes its program`,
    () => {
      const { files, params } = randomDesign(seed, seed % 2 ? FEATURES : undefined);
      const inputs = filesWith(files);
      const first = runBuilt("scan", inputs, { ...params, atpg: false });
      const written = ["netlist.v", ...(seed % 4 < 2 ? ["scan.def"] : [])].map((name) =>
        join(first.out, name),
      );
      const libraries = inputs.filter((path) => path.endsWith(".lib"));
      const order = ["wirelength", "routing", "power"][seed % 3];
      const { out, result } = runBuilt("reorder", [...libraries, ...written], {
        order,
        verify: "faults",
        effort: "low",
      });
      expect(result.metrics.rewiredLinks).toBeGreaterThan(0);
      expect(result.metrics.longestChain).toBe(first.result.metrics.longestChain);
      const readCells = `read_verilog -formal ${fileWith("models.v", verilogText())}`;
      const original = fileWith("top.v", files["top.v"]);
      expect(isEquivalent({ readCells, original, out, top: "top" })).toBe(true);
    },
  );
}
