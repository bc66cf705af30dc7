/** Programs that reuse each response as part of the next pattern. */
import type { Family } from "scanloom/sdk/plugin";

export const OVERLAP: Family = {
  plugins: {
    "chain-overlap": () => import("./chain-overlap/index.js"),
    "schedule-overlap": () => import("./schedule-overlap/index.js"),
  },
};
