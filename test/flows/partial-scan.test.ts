import { join } from "node:path";
import { packagePath } from "../../core/package-root.js";
import { dataPath, fileWith, testWith } from "../support/environment.js";
import { isEquivalent } from "../support/equivalence.js";
import { verilogText } from "../support/odd-library.js";
import { FEATURES, randomDesign } from "../support/random-design.js";
import { run, runBuilt } from "../support/run.js";
import { filesWith, smallDesign, statusOf } from "../support/small-design.js";

const TIED = ["scan_enable", "test_mode", "scan_hold"];
const SUPPORTED = FEATURES.filter(
  (feature) => !["buses", "inouts", "loops", "exclusions"].includes(feature),
);
const FLOWS = [
  ...["cycles", "acyclic", "self-loops", "ballast", "switches"].map((method) => [
    "partial-scan",
    { method },
  ]),
  ["partial-scan", { method: "ballast", holds: "dummy-bits" }],
  ["free-scan", {}],
  ["free-scan", { partial: true }],
  ["partial-scan", { method: "coverage" }],
];

FLOWS.forEach(([recipe, method], index) => {
  const title = `${recipe} ${JSON.stringify(method)}`;
  const { files, params } = randomDesign(
    index + 1,
    index % 2 ? SUPPORTED : ["portResets", "oddFlops"],
  );
  const flow = (verify) =>
    run(recipe, filesWith(files), {
      top: "top",
      maxLength: params.maxLength,
      ...method,
      effort: "low",
      verify,
    });

  test(`${title} detects what it claims`, async () => {
    const { metrics } = (await flow("faults")).result;
    expect(metrics.verifiedCycles).toBe(metrics.testCycles);
    expect(metrics.verifiedFaults).toBe(metrics.collapsedDetected);
    expect(metrics.patterns).toBeGreaterThan(0);
  });

  testWith(
    "iverilog",
    "yosys",
    "berkeley-abc",
  )(`${title} passes in Icarus and keeps the function`, async () => {
    const { out, result } = await flow("icarus");
    expect(result.metrics.verifiedCycles).toBe(result.metrics.testCycles);
    const readCells = `read_verilog -formal ${fileWith("models.v", verilogText())}`;
    const original = fileWith("top.v", files["top.v"]);
    expect(isEquivalent({ readCells, original, out, top: "top", tied: TIED })).toBe(true);
  });
});

const example = (name, method) =>
  runBuilt("partial-scan", [packagePath(`recipes/designs/${name}.v`)], {
    method,
    verify: "faults",
  });

test("a pipeline from RTL needs scan on its accumulator alone, and loses no fault", () => {
  const { result, read } = example("weave", "ballast");
  expect(result.metrics).toMatchObject({
    flipFlops: 88,
    scanFlipFlops: 8,
    aborted: 0,
    lostFaults: 0,
  });
  for (const { instance } of JSON.parse(read("chains.json")).chains[0].cells)
    expect(instance).toMatch(/^(total|y)/);
});

test("the multiplexers of RTL are switches, which spare most of the scan", () => {
  const { metrics } = example("heddle", "switches").result;
  expect(metrics).toMatchObject({ flipFlops: 56, scanFlipFlops: 8, aborted: 0 });
});

testWith(
  "data",
  "iverilog",
  "yosys",
  "berkeley-abc",
)("layout passes in Icarus on s1423 and keeps the function", () => {
  const files = [dataPath("iscas89/s1423.bench")];
  const { out, result } = runBuilt("partial-scan", files, {
    method: "layout",
    effort: "low",
    verify: "icarus",
  });
  expect(result.metrics.verifiedCycles).toBe(result.metrics.testCycles);
  const plain = runBuilt("scan", files, { atpg: false, exclude: "*" });
  const readCells = `read_verilog -overwrite ${join(plain.out, "cells.v")} ${join(out, "cells.v")}`;
  const original = join(plain.out, "netlist.v");
  expect(isEquivalent({ readCells, original, out, top: "s1423", tied: TIED })).toBe(true);
});

test("an inout that the tester drives is not compared, and so earns no credit", async () => {
  const design = smallDesign("input c a; inout pad; output y; keep q c a y; keep unread c pad n");
  const outcome = await run("partial-scan", design, { method: "cycles", baseline: false });
  expect(statusOf(outcome, "pad")).not.toContain("detected");
});

test("an unscanned flip-flop behind a clock gate is tested beside a second clock", async () => {
  const design = smallDesign(`input c k e a; output y z; valve g c e 1'b0 t; keep p t a y;
    keep q k a z; keep r k n m; keep s k m n`);
  const outcome = await run("partial-scan", design, { method: "cycles", verify: "faults" });
  expect(statusOf(outcome, "p/o")).toEqual(["detected", "detected"]);
});
