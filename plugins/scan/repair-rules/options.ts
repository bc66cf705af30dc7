import { optionsOf, portOption, type ValueOf } from "scanloom/sdk/plugin";

export const REPAIR_OPTIONS = optionsOf({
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
  scanEnable: portOption(
    "scan_enable",
    "The port that is 1 during shift: a new one, or one to share.",
  ),
  testMode: portOption(
    "test_mode",
    "The port, or the pin inside the design, that is 1 during the test.",
  ),
  testClock: portOption("test_clock", "The clock port to use if the design has none."),
  testReset: portOption("test_reset", "The active-high reset port to use if the design has none."),
  newPorts: {
    type: "boolean",
    default: true,
    description: "If false, a gate holds a reset off where that would take `testReset`.",
  },
});

export type RepairOptions = ValueOf<typeof REPAIR_OPTIONS>;
