import { definePlugin } from "../../../core/engine/plugin.js";
import { INSERTER_OPTIONS, reportInsertion, withFit } from "../../../core/inserter.js";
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
    const { protocol } = context.get("rules");
    return reportInsertion(
      context,
      insertKernelScan(
        context.get("netlist"),
        context.get("library"),
        protocol,
        plan,
        withFit(context, options),
      ),
    );
  },
});
