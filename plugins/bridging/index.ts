/** Shorts between nets that lie close together. */
import type { Family } from "scanloom/sdk/plugin";

export const BRIDGING: Family = {
  plugins: {
    "faults-bridging": () => import("./faults-bridging/index.js"),
  },
};
