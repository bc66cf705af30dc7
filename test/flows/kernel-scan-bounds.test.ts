/** `kernel-scan` against the recipe `scan` on as many chains: never more cycles, and little more wire. */
import { range, toggles, unequal } from "../plugins/kernel-scan/designs.js";
import { fileWith } from "../support/environment.js";
import { randomDesign } from "../support/random-design.js";
import { run } from "../support/run.js";
import { filesWith, smallDesign } from "../support/small-design.js";

/** Set SCANLOOM_SEEDS to try more designs. */
const SEEDS = Number(process.env.SCANLOOM_SEEDS ?? 4);
const OWN = [{}, { muxes: 2 }, { asynchronous: true, policy: "flush" }, { partition: "output" }];

async function beside(files, shared, own = {}, recipe = "kernel-scan", plainOnly = {}) {
  const common = { effort: "low", chains: 1, ...shared };
  const plain = await run("scan", files, { ...common, ...plainOnly });
  const settings = { verify: "faults", tradeOffs: false, baseline: false };
  const made = await run(recipe, files, { ...common, ...settings, ...own });
  const { metrics } = made.result;
  expect(metrics.verifiedCycles).toBe(metrics.testCycles);
  expect(metrics.verifiedFaults).toBe(metrics.collapsedDetected);
  return { made, metrics, plain };
}

test.each(range(SEEDS))("random design %i takes no more cycles than `scan`", async (index) => {
  const { files, params } = randomDesign(index + 1, undefined);
  const shared = { top: "top", exclude: params.exclude, chains: 1 + (index % 3) };
  const { metrics, plain } = await beside(filesWith(files), shared, OWN[index % OWN.length]);
  expect(metrics.trialScanCycles).toBe(plain.result.metrics.testCycles);
  expect(metrics.testCycles).toBe(Math.min(metrics.trialKernelCycles, metrics.trialScanCycles));
});

test("with nothing to win, the result is that of `scan`, and is not called optimal", async () => {
  const files = smallDesign(`input ca; ${toggles("s", 6, "keep", "ca")}`);
  const { made, metrics, plain } = await beside(files, {}, { partition: "output" });
  expect(metrics).toMatchObject({ plainScanUsed: 1, scheduleOptimal: 0, kernels: 1 });
  for (const name of ["netlist.v", "vectors.txt", "faults.tsv"])
    expect(made.read(name)).toBe(plain.read(name));
  expect(made.result.warnings.join()).toContain("the result is plain scan");
  expect(made.read("test-plan.txt")).toContain(`is cycle ${metrics.scheduleStartCycle} of`);
});

describe("with a placement", () => {
  const steps = [{ use: "place-rows", before: "find-registers" }];
  const flow = JSON.stringify({ version: 1, extends: "kernel-scan", steps });
  async function placed(shared, own) {
    const recipe = fileWith("flow.yaml", flow);
    const { metrics, plain } = await beside(unequal(), shared, own, recipe, {
      order: "wirelength",
    });
    const { scanWireUm, testCycles } = plain.result.metrics;
    expect(metrics.trialScanCycles).toBe(testCycles);
    return { ...metrics, wire: metrics.scanWireUm / scanWireUm };
  }

  test("wire is traded for cycles", async () => {
    const [tight, usual, loose] = [
      await placed({}, { wireBudget: 1 }),
      await placed({}, {}),
      await placed({}, { wireBudget: 5 }),
    ];
    expect(tight.wire).toBeLessThan(1.05);
    expect(usual.wire).toBeLessThan(1.3);
    expect(usual.testCycles).toBeLessThan(tight.testCycles);
    expect(loose.wireCostCycles).toBe(0);
    // No session keeps all of its saving within this budget.
    const partly = await placed({}, { wireBudget: 1.175 });
    expect(partly.wire).toBeLessThan(1.2);
    expect(partly.testCycles).toBeLessThan(tight.testCycles);
    expect(loose.testCycles).toBeLessThanOrEqual(usual.testCycles);
  });

  test.each([
    [{}, { policy: "flush", muxes: 2 }, { muxes: 1 }],
    [{ chains: 2 }, { policy: "flush", asynchronous: true }, { scanEnables: 2 }],
  ])("%j and %j keep their hardware", async (shared, own, least) => {
    const metrics = await placed(shared, { ...own, wireBudget: 2 });
    for (const [name, count] of Object.entries(least))
      expect(metrics[name]).toBeGreaterThanOrEqual(count);
    expect(metrics.wire).toBeLessThan(2);
  });
});
