import { EFFORT_OPTION, generateForModel, testMetrics } from "scanloom/sdk/atpg";
import { definePlugin } from "scanloom/sdk/plugin";

export default definePlugin({
  name: "generate-patterns",
  kind: "generator",
  summary:
    "Generate a compact test for every fault that has one, and prove that the others have none.",
  options: {
    type: "object",
    additionalProperties: false,
    properties: {
      effort: EFFORT_OPTION,
    },
  },
  needs: ["testModel"],
  provides: ["faults", "patterns"],
  decides: ["patterns"],
  async run(context, { effort }) {
    const { faults, patterns } = await generateForModel(context.get("testModel"), effort, context);
    context.metrics(testMetrics(faults, patterns));
    return { faults, patterns };
  },
});
