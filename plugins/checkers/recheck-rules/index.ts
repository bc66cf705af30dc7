import {
  excludedIn,
  inspect,
  reportRules,
  ruleMetrics,
  violationWarnings,
} from "scanloom/sdk/circuit";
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
    const excluded = excludedIn(old);
    const found = reportRules(inspect(context.get("netlist"), protocol, excluded), excluded);

    const keyOf = ({ rule, source }: Violation): string => `${rule} ${source}`;
    const repaired = old.violations.filter(({ repair }) => repair);
    const [known, mended] = [old.violations, repaired].map((list) => new Set(list.map(keyOf)));
    const open = found.violations.filter((each) => !mended.has(keyOf(each)));
    for (const warning of violationWarnings(open.filter((each) => !known.has(keyOf(each)))))
      context.warn(warning);

    const rules = { ...found, violations: [...repaired, ...open] };
    // Once test hardware stands, its flip-flops and latches would count as the design's.
    if (!context.find("architecture")) context.metrics(ruleMetrics(rules));
    return { rules };
  },
});
