import { conjunction, unequal } from "../plugins/kernel-scan/designs.js";
import { run } from "../support/run.js";
import { smallDesign } from "../support/small-design.js";

const metricsOf = async (...args) => (await run(...args)).result.metrics;

test("plain scan on as many pins is what `scan` takes", async () => {
  const files = unequal();
  const plain = await metricsOf("scan", files, { chains: 4 });
  const { result } = await run("scan-forest", files, { scanInputs: 4 });
  const cycles = plain.testCycles - plain.chainTestCycles;
  expect(Math.abs(result.metrics.plainScanCycles / cycles - 1)).toBeLessThan(0.1);
  expect(result.metrics.plainScanArea).toBe(plain.addedArea);
  expect(result.warnings.join()).not.toContain("than plain scan");
});

test("a self-test that takes longer than plain scan says so", async () => {
  const files = smallDesign(`input ca; ${conjunction("a", 4, "keep", "ca")}`);
  const { metrics, warnings } = (await run("bist", files, { patterns: 500, seeds: 1 })).result;
  expect(metrics.selfTestCycles).toBeGreaterThan(metrics.plainScanCycles);
  expect(warnings.join()).toMatch(/worse than plain scan on 1 chain: \d+ cycles against \d+/);
});
