import { rechecked, ruleMetrics, violationWarnings } from "scanloom/sdk/circuit";
import { definePlugin } from "scanloom/sdk/plugin";
import type { Violation } from "scanloom/sdk/test";

export default definePlugin({
  name: "recheck-rules",
  kind: "checker",
  summary: "Check the rules again after an edit, with the same pins held. Runs unasked.",
  needs: ["netlist", "rules"],
  provides: ["rules"],
  run(context) {
    const old = context.get("rules");
    const { protocol } = context.find("architecture") ?? old;
    const rules = rechecked(old, context.get("netlist"), protocol);
    const keyOf = ({ rule, source }: Violation): string => `${rule} ${source}`;
    const known = new Set(old.violations.map(keyOf));
    violationWarnings(rules.violations.filter((each) => !known.has(keyOf(each)))).forEach(
      context.warn,
    );
    // Once test hardware stands, its flip-flops and latches would count as the design's.
    if (!context.find("architecture")) context.metrics(ruleMetrics(rules));
    return { rules };
  },
});
