import { EFFORT_OPTION, EFFORTS } from "scanloom/sdk/atpg";
import { reportProgram } from "scanloom/sdk/chains";
import { definePlugin } from "scanloom/sdk/plugin";
import { scheduleForest } from "./schedule.js";

export default definePlugin({
  name: "schedule-forest",
  kind: "scheduler",
  summary: "Generate patterns for a scan forest, and more for what its XOR trees hide.",
  options: { type: "object", additionalProperties: false, properties: { effort: EFFORT_OPTION } },
  needs: ["testModel", "architecture", "scanAccess"],
  provides: ["faults", "patterns", "program"],
  decides: ["patterns", "test program"],
  async run(context, { effort }) {
    const { draft, faults, chainTestCycles, aliased } = await scheduleForest(
      context.get("testModel"),
      context.get("architecture"),
      context.get("scanAccess"),
      EFFORTS[effort],
      context,
    );
    context.metrics({ retargetedFaults: aliased });
    return { faults, ...reportProgram(context, draft, chainTestCycles) };
  },
});
