/** Scan trees with XOR trees. */
import { planKind, type Family } from "scanloom/sdk/plugin";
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
    "measure-forest": () => import("./measure-forest/index.js"),
    "plan-forest": () => import("./plan-forest/index.js"),
    "schedule-forest": () => import("./schedule-forest/index.js"),
  },
  taps: { test: async () => (await import("./layers.js")).FOREST_LAYERS },
  artifacts: {
    forestPlan: planKind("planned scan trees", "plan-forest", "selection", "architecture"),
  },
};
