import { scheduleScan } from "scanloom/sdk/atpg";
import { definePlugin } from "scanloom/sdk/plugin";
import { cycleCount } from "scanloom/sdk/test";

export default definePlugin({
  name: "schedule-scan",
  kind: "scheduler",
  summary: "Build the test program: a chain test, then load, capture and unload for each pattern.",
  needs: ["netlist", "architecture"],
  uses: ["patterns"],
  provides: ["program"],
  preserves: ["faults"],
  decides: ["test program"],
  run(context) {
    // Patterns read from a tester file come with their own program.
    const given = context.find("program");
    if (given) {
      context.metrics({ testCycles: cycleCount(given) });
      return { program: given };
    }
    const architecture = context.get("architecture");
    const patterns = context.find("patterns");
    if (patterns?.patterns.length === 0)
      context.warn(
        "there are no patterns: unknown values or a contested bus may block every test.",
      );
    // Patterns that take flip-flops as pins cannot be applied to the real design.
    const needsChains = patterns?.inputs.some((column) => column.kind === "state") ?? true;
    if (needsChains && architecture.cells.length === 0) return { program: null };
    const { program, chainTestCycles } = scheduleScan(
      context.get("netlist"),
      architecture,
      patterns,
    );
    context.metrics({ testCycles: cycleCount(program), chainTestCycles });
    return { program };
  },
});
