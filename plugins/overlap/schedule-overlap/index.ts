import { EFFORT_OPTION } from "scanloom/sdk/atpg";
import { refuseNoFlipFlops, reportProgram } from "scanloom/sdk/chains";
import { definePlugin, DftError } from "scanloom/sdk/plugin";
import { overlapOrCompact } from "../search/overlap.js";
import { stepMetrics } from "./metrics.js";

export default definePlugin({
  name: "schedule-overlap",
  kind: "scheduler",
  summary: "Build a program that shifts only as far as it pays before each capture.",
  options: {
    type: "object",
    additionalProperties: false,
    properties: {
      effort: { ...EFFORT_OPTION, description: "How much time goes into making the test shorter." },
      partialShifts: {
        type: "boolean",
        default: true,
        description: "Let a chain shift by less than its length, and not only fully or not at all.",
      },
    },
  },
  needs: ["testModel", "architecture", "patterns"],
  provides: ["patterns", "program"],
  decides: ["test program"],
  async run(context, options) {
    const model = context.get("testModel");
    const architecture = context.get("architecture");
    refuseNoFlipFlops(architecture.cells.length, "overlapping patterns");
    if (model.faultModel !== "stuck-at") {
      throw new DftError("wrong-fault-model", {
        message: "only stuck-at patterns can be overlapped.",
        hint: "Set `faultModel` to `stuck-at`.",
      });
    }
    const patterns = context.get("patterns").patterns.map(({ inputs }) => inputs);
    const access = context.find("scanAccess") ?? {};
    const request = { ...options, model, architecture, access, patterns };
    const { draft, chainTestCycles, fullScanCycles } = await overlapOrCompact(request, context);
    context.metrics({ fullScanCycles, ...stepMetrics(draft.steps, architecture, access) });
    return reportProgram(context, draft, chainTestCycles);
  },
});
