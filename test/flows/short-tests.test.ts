import { join } from "node:path";
import { InputFile } from "../../core/engine/input-file.js";
import { readStil } from "../../plugins/parsers/read-patterns/stil/reader.js";
import { portBits } from "../../core/model/ports.js";
import { compile, rowsOf } from "../plugins/exporters/support.js";
import { fileWith, testWith } from "../support/environment.js";
import { isEquivalent } from "../support/equivalence.js";
import { verilogText } from "../support/odd-library.js";
import { FEATURES, randomDesign } from "../support/random-design.js";
import { run, runBuilt } from "../support/run.js";
import { filesWith } from "../support/small-design.js";

/** Set SCANLOOM_SEEDS to try more designs. */
const SEEDS = Number(process.env.SCANLOOM_SEEDS ?? 2);
const CLOCKING = ["clocks", "edges", "clockGates", "ownTestLogic", "oddFlops", "portResets"];
/** The first two are refused by some methods, and a loop without delay can hang Icarus. */
const LEFT_OUT = ["multiBit", "scanCells", "loops"];
const METHODS = [
  ["illinois", { segments: 3 }],
  ["illinois", { segments: 2, order: "power", partition: "rings" }],
  ["scan-forest", { scanInputs: 2, scanOutputs: 1 }],
  ["scan-forest", { scanInputs: 1, grouping: "structural" }],
  ["parity-scan", { type: "pre" }],
  ["parity-scan", { type: "post", subchains: 3 }],
  ["overlap", { method: "active" }],
  ["overlap", { method: "reorder", chains: 2, curvePoints: 0 }],
];

for (let seed = 1; seed <= SEEDS; seed++) {
  const features = seed % 2 ? CLOCKING : FEATURES.filter((each) => !LEFT_OUT.includes(each));
  const { files, params } = randomDesign(seed, features);
  const common = {
    top: "top",
    exclude: params.exclude,
    bypassMacros: true,
    effort: "low",
    verify: "faults",
  };

  describe.each(METHODS)(`on design ${seed}, %s with %j`, (recipe, method) => {
    let made;
    beforeAll(async () => (made = await run(recipe, filesWith(files), { ...common, ...method })));

    test("loses no fault, and detects what it claims", () => {
      const { metrics } = made.result;
      expect(metrics.patterns).toBeGreaterThan(0);
      expect(metrics.lostFaults).toBe(0);
      expect(metrics.verifiedCycles).toBe(metrics.testCycles);
      expect(metrics.verifiedFaults).toBe(metrics.collapsedDetected);
    });

    test("writes STIL that reads back as its program", () => {
      const { netlist, program } = made.artifacts;
      const back = readStil(new InputFile(join(made.out, "patterns.stil")), portBits(netlist));
      expect(rowsOf(back)).toEqual(rowsOf(program));
    });

    testWith("iverilog")("passes in Icarus", () => {
      const sources = ["testbench.v", "netlist.v", "cells.v"].map((name) => [
        name,
        made.read(name),
      ]);
      const { output } = compile(Object.fromEntries(sources), ["-s", "scanloom_testbench"])();
      expect(output).toContain(`SCANLOOM PASS ${made.result.metrics.testCycles} cycles`);
    });

    testWith("yosys", "berkeley-abc")("keeps its function", () => {
      const readCells = `read_verilog -formal ${fileWith("models.v", verilogText())}`;
      const original = fileWith("top.v", files["top.v"]);
      expect(isEquivalent({ readCells, original, out: made.out, top: "top" })).toBe(true);
    });
  });
}

test("the baseline is one chain, however many the design has already", async () => {
  const bench =
    "INPUT(a)\nOUTPUT(s)\np = DFF(a)\nq = DFF(p)\nn = NAND(p, q)\nr = DFF(n)\ns = DFF(r)";
  const { out } = await run("scan", [fileWith("design.bench", bench)], { chains: 2, atpg: false });
  const { metrics } = (await run("overlap", [join(out, "netlist.v")], { effort: "low" })).result;
  expect(metrics.baselineCycles).toBe(metrics.baselinePatterns * (4 + 1) + 4);
});

test("a synchronous reset does not give each flip-flop of a structural forest its own output", () => {
  const stages = Array.from(
    { length: 1100 },
    (_, at) => `d${at} = AND(q${at}, run)\nq${at + 1} = DFF(d${at})`,
  );
  const design = fileWith(
    "design.bench",
    ["INPUT(q0)", "INPUT(run)", "OUTPUT(q1100)", ...stages].join("\n"),
  );
  const { metrics } = runBuilt("scan-forest", [design], {
    grouping: "structural",
    atpg: false,
  }).result;
  expect(metrics.scanOutputs).toBe(4);
});
