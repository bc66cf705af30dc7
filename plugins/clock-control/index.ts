/** On-chip controllers, which test at speed with clocks that the tester cannot stop. */
import type { Family } from "scanloom/sdk/plugin";

export type {} from "./layer.js";

/** A clock tree that takes the test clock in test mode, and waits for its controller. */
export interface ClockBypass {
  /** The buffer through which the test clock enters it. */
  readonly buffer: number;
  /** The net of its own clock, if that runs freely. */
  readonly freeNet?: number;
}

declare module "scanloom/sdk/plugin" {
  interface Artifacts {
    clockBypasses: {
      /** In the order of the protocol's `clockTrees`. */
      readonly bypasses: readonly ClockBypass[];
      readonly testClock: string;
      /** The ports that never stop. */
      readonly running: readonly string[];
    };
  }
}

export const CLOCK_CONTROL: Family = {
  plugins: {
    "bypass-free-clocks": () => import("./bypass-free-clocks/index.js"),
    "insert-clock-control": () => import("./insert-clock-control/index.js"),
  },
  taps: { test: async () => (await import("./layer.js")).CLOCK_CONTROL_LAYER },
  artifacts: {
    clockBypasses: { noun: "bypassed clocks", remedy: "add `bypass-free-clocks` before it" },
  },
};
