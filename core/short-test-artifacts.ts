import type { ForestPlan, ScanAccess, SegmentPlan } from "./model/scan-access.js";

declare module "./engine/plugin.js" {
  interface Artifacts {
    forestPlan: ForestPlan;
    segmentPlan: SegmentPlan;
    scanAccess: ScanAccess;
  }
}

export const SHORT_TEST_HELP = {
  forestPlan: { noun: "planned scan trees", remedy: "add `plan-forest` before it" },
  segmentPlan: { noun: "planned segments", remedy: "add `plan-illinois` before it" },
  scanAccess: {
    noun: "scan hardware beyond plain chains",
    remedy: "add `insert-forest` or `insert-illinois` before it",
  },
};
