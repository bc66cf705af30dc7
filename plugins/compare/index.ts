/** Runs the methods that fit a design, and ranks them. */
import type { Family } from "scanloom/sdk/plugin";
import type { Comparison } from "./comparison.js";

declare module "scanloom/sdk/plugin" {
  interface Artifacts {
    comparison: Comparison;
  }
}

export const COMPARE: Family = {
  plugins: {
    "compare-methods": () => import("./compare-methods/index.js"),
  },
  artifacts: {
    comparison: { noun: "a comparison", remedy: "add `compare-methods` before it" },
  },
};
