export type {} from "./layers.js";

/** A parity output, and sub-chains that shift in turn. */
import type { Family } from "scanloom/sdk/plugin";

export const PARITY_SCAN: Family = {
  plugins: {
    "insert-parity": () => import("./insert-parity/index.js"),
    "insert-subchains": () => import("./insert-subchains/index.js"),
  },
  taps: { test: async () => (await import("./layers.js")).LAYERS_FOR_WHOLE_LOADS },
};
