/** Steps that examine a design and change nothing. */
import type { Family } from "scanloom/sdk/plugin";

export const CHECKERS: Family = {
  plugins: {
    "analyse-timing": () => import("./analyse-timing/index.js"),
    "check-rules": () => import("./check-rules/index.js"),
    "find-registers": () => import("./find-registers/index.js"),
    "measure-toggles": () => import("./measure-toggles/index.js"),
    "measure-wire": () => import("./measure-wire/index.js"),
    "recheck-rules": () => import("./recheck-rules/index.js"),
    "retrace-chains": () => import("./retrace-chains/index.js"),
    "trace-chains": () => import("./trace-chains/index.js"),
  },
};
