import {
  inspect,
  logicModelOf,
  reportRules,
  ruleMetrics,
  supplyLevels,
  testerPorts,
  violationWarnings,
} from "scanloom/sdk/circuit";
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
import { caseAnalysisWarnings, existingControl, parseHolds } from "./held-ports.js";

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
    scanEnable: portOption("scan_enable", "If the design has this input, it is 1 during shift."),
    testMode: portOption("test_mode", "If the design has this input, it is 1 during the test."),
    warn: { type: "boolean", default: true, description: "Give a warning for each violation." },
  }),
  needs: ["netlist"],
  provides: ["rules"],
  run(context, { exclude, hold, scanEnable, testMode, warn }) {
    const netlist = context.get("netlist");
    refuseFunctionless(netlist);
    const constraints = context.find("constraints");
    const inputs = new Set(testerPorts(logicModelOf(netlist)).values());
    const holds = parseHolds(netlist, hold);
    const levels = constraints?.constants ?? new Map();
    const chosen = new Map([
      ...supplyLevels(netlist),
      ...existingControl(netlist, testMode, "testMode"),
      ...holds,
    ]);
    const constants = new Map([...levels, ...chosen].filter(([port]) => inputs.has(port)));
    const clocks = (constraints?.clocks ?? []).flatMap(({ ports }) =>
      ports.map((port) => ({ port, idle: 0 as const })),
    );

    const matches = wildcardMatcher(exclude);
    const excluded = (instance: number): boolean =>
      exclude.length > 0 && matches(instancePath(netlist, instance));
    const scanEnables = new Map(existingControl(netlist, scanEnable, "scanEnable"));
    for (const port of scanEnables.keys()) constants.delete(port);
    const { settings, warnings } = findExistingScan(netlist, { constants, clocks, scanEnables });
    for (const port of settings.scanEnables.keys())
      if (holds.has(port)) context.warn(`\`${port}\` is not held, since it is a scan enable.`);
    for (const warning of warnings) context.warn(warning);
    const rules = reportRules(inspect(netlist, settings, excluded), excluded);

    caseAnalysisWarnings(netlist, levels, chosen, rules.protocol).forEach(context.warn);
    for (const pattern of exclude) {
      const fits = wildcardMatcher([pattern]);
      const found = rules.storage.some(({ instance }) => fits(instancePath(netlist, instance)));
      if (!found) context.warn(`the exclusion \`${pattern}\` matches no flip-flop.`);
    }
    if (warn) for (const warning of violationWarnings(rules.violations)) context.warn(warning);
    context.metrics(ruleMetrics(rules));
    return { rules };
  },
});
