import { ruleMetrics, violationWarnings } from "scanloom/sdk/circuit";
import { definePlugin } from "scanloom/sdk/plugin";
import { repairRules } from "./repair.js";

export default definePlugin({
  name: "repair-rules",
  kind: "inserter",
  summary: "Add the test logic that gives the tester control of clocks, resets and buses.",
  options: {
    type: "object",
    additionalProperties: false,
    properties: {
      clockGates: { type: "boolean", default: true, description: "Open clock gates during shift." },
      clocks: {
        type: "boolean",
        default: true,
        description: "Bypass divided, gated and multiplexed clocks in test mode.",
      },
      resets: {
        type: "boolean",
        default: true,
        description: "Bypass resets that come from logic in test mode.",
      },
      buses: {
        type: "boolean",
        default: true,
        description: "Switch off the drivers of three-state buses during shift.",
      },
      bypassMacros: {
        type: "boolean",
        default: false,
        description: "Add flip-flops around RAMs and other black boxes.",
      },
      scanEnable: {
        type: "string",
        default: "scan_enable",
        description: "The port that is 1 during shift.",
      },
      testMode: {
        type: "string",
        default: "test_mode",
        description: "The port that is 1 during the test.",
      },
      testClock: {
        type: "string",
        default: "test_clock",
        description: "The clock port to use if the design has none.",
      },
      testReset: {
        type: "string",
        default: "test_reset",
        description: "The active-high reset port to use if the design has none.",
      },
    },
  },
  needs: ["netlist", "library", "rules"],
  provides: ["netlist", "rules"],
  run(context, options) {
    const original = context.get("netlist");
    const { netlist, rules, warnings } = repairRules(
      original,
      context.get("library"),
      context.get("rules"),
      options,
    );
    for (const warning of [...violationWarnings(rules.violations), ...warnings])
      context.warn(warning);
    context.metrics(ruleMetrics(rules));
    return { netlist, rules };
  },
});
