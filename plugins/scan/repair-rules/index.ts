import { ruleMetrics, violationWarnings } from "scanloom/sdk/circuit";
import { definePlugin } from "scanloom/sdk/plugin";
import { REPAIR_OPTIONS } from "./options.js";
import { repairRules } from "./repair.js";

export default definePlugin({
  name: "repair-rules",
  kind: "inserter",
  summary: "Add the test logic that gives the tester control of clocks, resets and buses.",
  options: REPAIR_OPTIONS,
  needs: ["netlist", "library", "rules"],
  provides: ["netlist", "rules"],
  run(context, options) {
    const { netlist, rules, warnings } = repairRules(context, options);
    for (const warning of [...violationWarnings(rules.violations), ...warnings])
      context.warn(warning);
    context.metrics(ruleMetrics(rules));
    return { netlist, rules };
  },
});
