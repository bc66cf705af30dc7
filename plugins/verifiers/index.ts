/** Independent checks of a test program. */
import type { Family } from "scanloom/sdk/plugin";

export const VERIFIERS: Family = {
  plugins: {
    "check-coverage": () => import("./check-coverage/index.js"),
    "compare-with-scan": () => import("./compare-with-scan/index.js"),
    exec: () => import("./exec/index.js"),
    "grade-program": () => import("./grade-program/index.js"),
    "verify-icarus": () => import("./verify-icarus/index.js"),
    "verify-program": () => import("./verify-program/index.js"),
  },
};
