/** Compressed scan: many short chains behind a linear decompressor and an XOR compactor. */
import { planKind, type Family } from "scanloom/sdk/plugin";
import type { CompressionPlan } from "./compression-plan.js";

export type {} from "./layer.js";

declare module "scanloom/sdk/plugin" {
  interface Artifacts {
    compressionPlan: CompressionPlan;
  }
}

export const COMPRESSION: Family = {
  plugins: {
    "insert-compression": () => import("./insert-compression/index.js"),
    "plan-compression": () => import("./plan-compression/index.js"),
    "schedule-compression": () => import("./schedule-compression/index.js"),
  },
  taps: { test: async () => (await import("./layer.js")).COMPRESSION_LAYER },
  artifacts: {
    compressionPlan: planKind(
      "planned short chains",
      "plan-compression",
      "selection",
      "architecture",
    ),
  },
};
