import { packagePath } from "../../../core/package-root.js";
import { dataPath, fileWith, testWith } from "../../support/environment.js";
import { run, runBuilt } from "../../support/run.js";
import { chainNames } from "../../support/small-design.js";
import { range } from "../kernel-scan/designs.js";

/** A self-loop that no input can set, ahead of a pipeline that needs no scan. */
const TOGGLE = fileWith(
  "toggle.bench",
  `INPUT(x)\nINPUT(y)\nOUTPUT(q8)\nq0 = DFF(n)\nn = XOR(q0, x)
  ${range(8)
    .map((at) => `d${at} = XOR(q${at}, y)\nq${at + 1} = DFF(d${at})`)
    .join("\n")}\n`,
);
const select = (params) => run("partial-scan", [TOGGLE], { verify: "faults", ...params });

test("what cannot be initialised is scanned, and a higher goal scans more", async () => {
  const [modest, complete] = [await select({ coverage: 70 }), await select({ coverage: 100 })];
  expect(chainNames(modest).flat()).toContain("q0_reg");
  expect(modest.result.metrics.scanFlipFlops).toBeLessThan(5);
  expect(modest.result.metrics.testCoverage).toBeGreaterThanOrEqual(70);
  expect(complete.result.metrics).toMatchObject({ scanFlipFlops: 9, testCoverage: 100 });
  expect(complete.result.warnings.join()).toContain("no better than plain scan");
});

test("a goal that `exclude` puts out of reach is said to be missed", async () => {
  const { result } = await select({ exclude: "q0_reg" });
  expect(result.warnings.join()).toMatch(/test coverage of [\d.]+% misses the goal of 97%/);
});

testWith("iverilog")("the default tests a timer that has no reset", () => {
  const timer = packagePath("recipes/designs/timer.v");
  const { metrics } = runBuilt("partial-scan", [timer], { verify: "icarus" }).result;
  expect(metrics.testCoverage).toBeGreaterThanOrEqual(97);
  expect(metrics.verifiedCycles).toBe(metrics.testCycles);
});

testWith("data")("the default reaches its goal on s1423 with two thirds of the flip-flops", () => {
  const { metrics } = runBuilt("partial-scan", [dataPath("iscas89/s1423.bench")]).result;
  expect(metrics.testCoverage).toBeGreaterThanOrEqual(97);
  expect(metrics.scanFlipFlops).toBeLessThan(50);
  expect(metrics.addedArea).toBeLessThan(metrics.plainScanArea);
});
