import { SHUTTLE } from "../plugins/scan/support.js";
import { runBuilt } from "../support/run.js";

const built = (recipe, params) =>
  runBuilt(recipe, SHUTTLE, { atpg: false, vectors: false, ...params }, ["--threads", "1"]).result;

test("segments keep to their budget of wire in the finished layout", () => {
  const plain = built("scan", { chains: 6 }).metrics.scanWireUm;
  const { metrics, warnings } = built("illinois", {});
  expect(metrics.scanWireUm).toBeLessThan(1.3 * plain);
  expect(warnings.join()).not.toContain("wireBudget");
}, 120_000);
