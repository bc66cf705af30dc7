import { isDeepStrictEqual } from "node:util";
import { EFFORT_OPTION } from "scanloom/sdk/atpg";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { coverageMetrics, lostFaults } from "scanloom/sdk/test";
import { KernelProgram, plainProgram } from "./program.js";
import { fullScanOpening } from "./whole-design.js";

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
  uses: ["kernelTrial"],
  provides: ["program", "faults", "begunProgram"],
  refuses: { modes: "loads only its own chains" },
  async run(context, { effort, gradeLimit }) {
    const design = {
      netlist: context.get("netlist"),
      architecture: context.get("architecture"),
      tests: context.get("kernelTests"),
      hardware: context.get("kernelHardware"),
      chains: context.get("kernelChains").chains,
      schedule: context.get("kernelSchedule"),
      fillHook: context.hooks.fillPattern,
    };
    const builder = design.tests.isPlain ? undefined : new KernelProgram(design, context);
    if (builder && context.find("partialScan")) {
      const { metrics, ...artifacts } = builder.begin();
      // A proof about the sessions says nothing of the sequences that follow them.
      context.metrics({ ...metrics, scheduleOptimal: 0 });
      return { ...artifacts, faults: null };
    }
    const trial = context.find("kernelTrial");
    const opening =
      trial?.effort === effort && isDeepStrictEqual(trial.netlist, design.netlist)
        ? trial.opening
        : await (builder?.opening(effort) ?? fullScanOpening(design, effort, context));
    const { program, faults, graded, metrics } = builder
      ? await builder.complete(opening, gradeLimit)
      : plainProgram(opening);
    context.metrics({ ...metrics, ...coverageMetrics(faults), programGraded: Number(graded) });
    const baseline = context.find("baseline");
    if (baseline)
      context.metrics({ lostFaults: lostFaults(baseline, design.netlist, faults).length });
    const cycles = metrics.testCycles - metrics.chainTestCycles;
    const loses = baseline && !trial && cycles > baseline.cycles;
    if (loses || opening.patterns > 0) context.metrics({ scheduleOptimal: 0 });
    return { program, faults, begunProgram: null };
  },
});
