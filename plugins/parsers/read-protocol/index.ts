import {
  excludedIn,
  inspect,
  reportRules,
  ruleMetrics,
  violationWarnings,
} from "scanloom/sdk/circuit";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { isStil, patternFile, readProgram } from "../read-patterns/stil-input.js";
import { betterProtocol } from "./protocol.js";

export default definePlugin({
  name: "read-protocol",
  kind: "parser",
  summary:
    "Learn from STIL patterns which inputs make the chains shift, and report the rule violations that are left.",
  options: optionsOf({
    patterns: {
      type: "string",
      description: "The file; by default the STIL file among the inputs.",
    },
  }),
  needs: ["netlist", "rules"],
  provides: ["rules"],
  run(context, { patterns }) {
    const netlist = context.get("netlist");
    let rules = context.get("rules");
    const file = patternFile(context, patterns);
    const isKnown = context.find("knownProtocol") !== undefined;
    const isOpen = file && isStil(file) && !isKnown;
    const program = isOpen ? readProgram(context, file, netlist) : undefined;
    const protocol = program && betterProtocol(netlist, rules.protocol, program);
    if (protocol) {
      const excluded = excludedIn(rules);
      rules = reportRules(inspect(netlist, protocol, excluded), excluded);
      context.metrics(ruleMetrics(rules));
    }
    violationWarnings(rules.violations, isKnown).forEach(context.warn);
    return { rules };
  },
});
