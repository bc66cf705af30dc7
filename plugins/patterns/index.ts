/** Fault models, pattern generation, grading and diagnosis. */
import type { Family } from "scanloom/sdk/plugin";

export const PATTERNS: Family = {
  plugins: {
    "credit-controls": () => import("./credit-controls/index.js"),
    "diagnose-log": () => import("./diagnose-log/index.js"),
    "faults-stuck-at": () => import("./faults-stuck-at/index.js"),
    "faults-transition": () => import("./faults-transition/index.js"),
    "fill-patterns": () => import("./fill-patterns/index.js"),
    "generate-patterns": () => import("./generate-patterns/index.js"),
    "generate-random": () => import("./generate-random/index.js"),
    "grade-patterns": () => import("./grade-patterns/index.js"),
    "model-baseline": () => import("./model-baseline/index.js"),
    "model-test": () => import("./model-test/index.js"),
    "schedule-scan": () => import("./schedule-scan/index.js"),
  },
};
