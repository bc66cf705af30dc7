/** Steps that examine a design and change nothing. */
import type { Family } from "scanloom/sdk/plugin";

declare module "scanloom/sdk/plugin" {
  interface Artifacts {
    /** What the first `measure-wire` found. Later edits leave it standing: they are set against it. */
    designWire: { readonly lengthUm: number };
  }
}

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
  artifacts: {
    designWire: { noun: "the design's wire length", remedy: "add `measure-wire` before it" },
  },
};
