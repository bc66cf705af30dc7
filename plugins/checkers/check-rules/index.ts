import { inspect, reportRules, ruleMetrics, violationWarnings } from "scanloom/sdk/circuit";
import { instancePath } from "scanloom/sdk/netlist";
import {
  definePlugin,
  listOption,
  optionsOf,
  portOption,
  wildcardMatcher,
} from "scanloom/sdk/plugin";
import { findExistingScan } from "./existing-scan.js";
import { refuseFunctionless } from "./functionless.js";
import { caseAnalysisWarnings } from "./held-ports.js";
import { givenSettings, OWN_SCAN_ENABLE } from "./settings.js";
import { checkSetupClocks } from "./setup-file.js";

export default definePlugin({
  name: "check-rules",
  kind: "checker",
  summary: "Trace clocks and resets, and report what stands in the way of scan.",
  options: optionsOf({
    exclude: listOption("Flip-flops to leave as they are, by path; `*` and `?` are wildcards."),
    hold: {
      type: "array",
      items: { type: "string", pattern: "^.+=[01]$" },
      default: [],
      description: "Inputs to hold during the test, each as PORT=0 or PORT=1.",
    },
    scanEnable: portOption(OWN_SCAN_ENABLE, "If the design has this input, it is 1 during shift."),
    testMode: portOption(
      "test_mode",
      "If the design has this input, or this pin inside, it is 1 during the test.",
    ),
    setup: {
      type: "string",
      minLength: 1,
      description: "A file in the format of vectors.txt, whose cycles start every program.",
    },
    outputEnables: {
      type: "array",
      items: { type: "string", pattern: "^[^=]+=[^=]*[^=! ]$" },
      default: [],
      description:
        "For pads outside the design, each as PIN=ENABLE, or PIN=!ENABLE if that is active low.",
    },
    warn: { type: "boolean", default: true, description: "Give a warning for each violation." },
  }),
  needs: ["netlist"],
  uses: ["knownProtocol"],
  provides: ["rules"],
  run(context, { exclude, warn, ...pins }) {
    const netlist = context.get("netlist");
    refuseFunctionless(netlist);
    const { settings: given, holds, chosen, setup } = givenSettings(context, pins);
    const levels = context.find("constraints")?.constants ?? new Map();

    const matches = wildcardMatcher(exclude);
    const excluded = (instance: number): boolean =>
      exclude.length > 0 && matches(instancePath(netlist, instance));
    const isKnown = context.find("knownProtocol") !== undefined;
    const { settings, warnings } = isKnown
      ? { settings: given, warnings: [] }
      : findExistingScan(netlist, given);
    for (const port of settings.scanEnables.keys())
      if (holds.has(port)) context.warn(`\`${port}\` is not held, since it is a scan enable.`);
    for (const warning of warnings) context.warn(warning);
    const rules = reportRules(inspect(netlist, settings, excluded), excluded);

    if (setup) checkSetupClocks(setup, rules.protocol);
    if (!isKnown)
      caseAnalysisWarnings(netlist, levels, chosen, rules.protocol).forEach(context.warn);
    for (const pattern of exclude) {
      const fits = wildcardMatcher([pattern]);
      const found = rules.storage.some(({ instance }) => fits(instancePath(netlist, instance)));
      if (!found) context.warn(`the exclusion \`${pattern}\` matches no flip-flop.`);
    }
    if (warn) violationWarnings(rules.violations, isKnown).forEach(context.warn);
    context.metrics(ruleMetrics(rules));
    return { rules };
  },
});
