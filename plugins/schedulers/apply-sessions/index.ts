import { EFFORT_OPTION } from "../../../core/compute/atpg/effort.js";
import { definePlugin } from "../../../core/engine/plugin.js";
import { buildKernelProgram } from "./program.js";

export default definePlugin({
  name: "apply-sessions",
  kind: "scheduler",
  summary:
    "Build the program of a kernel schedule, with patterns of the whole design for what it misses.",
  options: { type: "object", additionalProperties: false, properties: { effort: EFFORT_OPTION } },
  needs: [
    "netlist",
    "architecture",
    "kernelTests",
    "kernelChains",
    "kernelSchedule",
    "kernelHardware",
  ],
  provides: ["program", "faults"],
  decides: ["test program"],
  async run(context, { effort }) {
    const design = {
      netlist: context.get("netlist"),
      architecture: context.get("architecture"),
      tests: context.get("kernelTests"),
      hardware: context.get("kernelHardware"),
      chains: context.get("kernelChains").chains,
      schedule: context.get("kernelSchedule"),
    };
    const { metrics, ...artifacts } = await buildKernelProgram(design, effort, context);
    context.metrics(metrics);
    const baseline = context.find("baseline");
    const cycles = metrics.testCycles - metrics.chainTestCycles;
    if (baseline && cycles > baseline.cycles)
      context.warn(
        `the patterns take ${cycles} cycles, where plain full scan on one chain takes ${baseline.cycles}.`,
      );
    return artifacts;
  },
});
