import { INSERTER_OPTIONS, insertPlan } from "scanloom/sdk/hardware";
import { definePlugin } from "scanloom/sdk/plugin";
import { insertKernelScan } from "./insert.js";

export default definePlugin({
  name: "insert-kernel-scan",
  kind: "inserter",
  summary:
    "Build the chains of a kernel schedule, with their bypasses, control register and enables.",
  options: INSERTER_OPTIONS,
  needs: ["netlist", "library", "rules", "kernelTests", "kernelChains", "kernelSchedule"],
  provides: ["netlist", "architecture", "kernelHardware"],
  run(context, options) {
    const plan = {
      tests: context.get("kernelTests"),
      chains: context.get("kernelChains").chains,
      schedule: context.get("kernelSchedule"),
    };
    return insertPlan(context, insertKernelScan, plan, options);
  },
});
