import { gradeProgram } from "scanloom/sdk/atpg";
import { buildCycleModel } from "scanloom/sdk/circuit";
import { definePlugin } from "scanloom/sdk/plugin";
import { coverageMetrics, lostFaults } from "scanloom/sdk/test";

export default definePlugin({
  name: "grade-program",
  kind: "verifier",
  summary: "Find the stuck-at faults that the program detects, by sequential fault simulation.",
  needs: ["netlist", "architecture", "program"],
  provides: ["faults"],
  async run(context) {
    const netlist = context.get("netlist");
    const architecture = context.get("architecture");
    const faults = await gradeProgram(
      buildCycleModel(netlist, architecture.protocol),
      architecture,
      context.get("program"),
      context.find("faults"),
      context,
    );
    context.metrics(coverageMetrics(faults));
    const baseline = context.find("baseline");
    if (baseline) context.metrics({ lostFaults: lostFaults(baseline, netlist, faults).length });
    return { faults };
  },
});
