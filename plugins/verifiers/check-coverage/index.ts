import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { coverageMetrics } from "scanloom/sdk/test";

export default definePlugin({
  name: "check-coverage",
  kind: "verifier",
  summary: "Warn if the test coverage is below a goal.",
  options: optionsOf({
    coverage: {
      type: "number",
      minimum: 0,
      maximum: 100,
      default: 97,
      description: "The test coverage to reach, in percent.",
    },
  }),
  needs: ["faults"],
  run(context, { coverage }) {
    const { testCoverage } = coverageMetrics(context.get("faults"));
    if (testCoverage < coverage)
      context.warn(`the test coverage of ${testCoverage}% misses the goal of ${coverage}%.`);
  },
});
