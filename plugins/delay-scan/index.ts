/** Chain orders and dummy flip-flops for path-delay tests. */
import type { Family } from "scanloom/sdk/plugin";
import type { DelayTests } from "./delay-tests.js";

declare module "scanloom/sdk/plugin" {
  interface Artifacts {
    delayTests: DelayTests;
  }
}

export const DELAY_SCAN: Family = {
  plugins: {
    "chain-coverage": () => import("./chain-coverage/index.js"),
    "chain-delay": () => import("./chain-delay/index.js"),
    "find-paths": () => import("./find-paths/index.js"),
    "insert-dummies": () => import("./insert-dummies/index.js"),
    "launch-pairs": () => import("./launch-pairs/index.js"),
    "verify-pairs": () => import("./verify-pairs/index.js"),
  },
  artifacts: {
    delayTests: { noun: "path-delay tests", remedy: "add `find-paths` before it" },
  },
};
