/** Scan trees with XOR trees. */
import { AGAIN, type Family } from "scanloom/sdk/plugin";
import type { ForestPlan } from "./forest-plan.js";

export type {} from "./layers.js";

declare module "scanloom/sdk/plugin" {
  interface Artifacts {
    forestPlan: ForestPlan;
  }
}

export const SCAN_FOREST: Family = {
  plugins: {
    "insert-forest": () => import("./insert-forest/index.js"),
    "plan-forest": () => import("./plan-forest/index.js"),
    "schedule-forest": () => import("./schedule-forest/index.js"),
  },
  artifacts: {
    forestPlan: {
      noun: "planned scan trees",
      remedy: "add `plan-forest` before it",
      follows: { selection: AGAIN },
      until: "architecture",
    },
  },
};
