import { INSERTER_OPTIONS, insertPlan, insertScan } from "scanloom/sdk/hardware";
import { definePlugin } from "scanloom/sdk/plugin";
import type { ScanPlan, Selection } from "scanloom/sdk/test";
import { refuseForbidden, refusePlan } from "../refuse-plan.js";

function checkAgainstSelection({ chains }: ScanPlan, { elements }: Selection): void {
  const waiting = new Map(elements.map(({ instance, name }) => [instance, name]));
  for (const chain of chains) {
    if (chain.length === 0) refusePlan("the scan plan has an empty chain.");
    for (const { instance, name } of chain)
      if (!waiting.delete(instance)) refusePlan(`${name} is planned twice, or was not selected.`);
  }
  for (const name of waiting.values())
    refusePlan(`${name} was selected, but is on no planned chain.`);
}

export default definePlugin({
  name: "insert-scan",
  kind: "inserter",
  summary: "Swap in scan flip-flops or add multiplexers, and connect the planned chains.",
  options: INSERTER_OPTIONS,
  needs: ["netlist", "library", "rules", "selection", "scanPlan"],
  provides: ["netlist", "architecture"],
  run(context, options) {
    const plan = context.get("scanPlan");
    checkAgainstSelection(plan, context.get("selection"));
    refuseForbidden(context);
    return insertPlan(context, insertScan, plan, options);
  },
});
