import { EFFORT_OPTION } from "scanloom/sdk/atpg";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { coverageMetrics, lostFaults } from "scanloom/sdk/test";
import { KernelProgram } from "./program.js";

export default definePlugin({
  name: "apply-sessions",
  kind: "scheduler",
  summary:
    "Build the program of a kernel schedule, with patterns of the whole design for what it misses.",
  options: optionsOf({
    effort: EFFORT_OPTION,
    gradeLimit: {
      type: "number",
      minimum: 0,
      default: 1e8,
      description:
        "With more flip-flops times faults, full scan is graded by its patterns and not cycle by cycle.",
    },
  }),
  needs: [
    "netlist",
    "architecture",
    "kernelTests",
    "kernelChains",
    "kernelSchedule",
    "kernelHardware",
  ],
  provides: ["program", "faults", "begunProgram"],
  refuses: { modes: "loads only its own chains" },
  async run(context, options) {
    const design = {
      netlist: context.get("netlist"),
      architecture: context.get("architecture"),
      tests: context.get("kernelTests"),
      hardware: context.get("kernelHardware"),
      chains: context.get("kernelChains").chains,
      schedule: context.get("kernelSchedule"),
      fillHook: context.hooks.fillPattern,
    };
    const builder = new KernelProgram(design, context);
    if (context.find("partialScan")) {
      const { metrics, ...artifacts } = builder.begin();
      context.metrics(metrics);
      return { ...artifacts, faults: null };
    }
    const { program, faults, graded, metrics } = await builder.complete(options);
    context.metrics({ ...metrics, ...coverageMetrics(faults), programGraded: Number(graded) });
    const baseline = context.find("baseline");
    if (baseline)
      context.metrics({ lostFaults: lostFaults(baseline, design.netlist, faults).length });
    const cycles = metrics.testCycles - metrics.chainTestCycles;
    if (baseline && cycles > baseline.cycles)
      context.warn(
        `the patterns take ${cycles} cycles, where plain full scan on one chain takes ${baseline.cycles}.`,
      );
    return { program, faults, begunProgram: null };
  },
});
