import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { planSelfTest } from "./plan.js";
import { planMetrics, planWarnings } from "./summary.js";
import { withZeroPatterns } from "./zeros.js";

export default definePlugin({
  name: "plan-self-test",
  kind: "scheduler",
  summary: "Schedule the chosen tests, seed their generators and join their signature registers.",
  options: optionsOf({
    signatureBits: {
      type: "integer",
      minimum: 2,
      maximum: 128,
      default: 16,
      description: "The least width of a signature; a fault escapes n bits about once in 2^n.",
    },
    sweepClocks: {
      type: "integer",
      minimum: 1,
      maximum: 16777216,
      default: 512,
      description: "The length of the last segment, which tests switches and spare registers.",
    },
    seeds: {
      type: "integer",
      minimum: 1,
      maximum: 1024,
      default: 4,
      description: "Seeds to try for each generator.",
    },
    shiftOut: { type: "boolean", default: false, description: "Also shift each signature out." },
  }),
  needs: ["designChoice"],
  provides: ["selfTestPlan"],
  async run(context, options) {
    const first = await planSelfTest(context.get("designChoice").design, options, context);
    const longer = withZeroPatterns(first);
    const plan = longer ? await planSelfTest(longer, options, context) : first;
    for (const warning of planWarnings(plan)) context.warn(warning);
    context.metrics(planMetrics(plan));
    return { selfTestPlan: plan };
  },
});
