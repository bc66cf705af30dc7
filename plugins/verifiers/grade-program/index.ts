import { gradeModes } from "scanloom/sdk/atpg";
import { definePlugin } from "scanloom/sdk/plugin";
import { lostFaults } from "scanloom/sdk/test";

export default definePlugin({
  name: "grade-program",
  kind: "verifier",
  summary: "Find the faults that the program detects, by sequential fault simulation.",
  needs: ["netlist", "architecture", "program"],
  uses: ["modes", "faultModel", "testModel"],
  provides: ["faults"],
  async run(context) {
    const faults = await gradeModes(context, context.get("program"), context.find("faults"));
    const baseline = context.find("baseline");
    if (baseline?.faults.model === faults.model)
      context.metrics({ lostFaults: lostFaults(baseline, context.get("netlist"), faults).length });
    else if (baseline)
      context.warn(
        `\`baselineCycles\` is for ${baseline.faults.model} faults, and this test for ${faults.model} faults.`,
      );
    return { faults };
  },
});
