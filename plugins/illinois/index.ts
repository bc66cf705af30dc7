/** Illinois scan: broadcast to segments, a signature register and a serial mode. */
import { planKind, type Family } from "scanloom/sdk/plugin";
import type { SegmentPlan } from "./segment-plan.js";

export type {} from "./layers.js";

declare module "scanloom/sdk/plugin" {
  interface Artifacts {
    segmentPlan: SegmentPlan;
  }
}

export const ILLINOIS: Family = {
  plugins: {
    "insert-illinois": () => import("./insert-illinois/index.js"),
    "plan-illinois": () => import("./plan-illinois/index.js"),
    "schedule-illinois": () => import("./schedule-illinois/index.js"),
  },
  taps: { test: async () => (await import("./layers.js")).ILLINOIS_LAYERS },
  artifacts: {
    segmentPlan: planKind("planned segments", "plan-illinois", "selection", "architecture"),
  },
};
