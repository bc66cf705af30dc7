import type { PluginLoader } from "../../core/engine/host.js";

export const GENERATORS: Record<string, PluginLoader> = {
  "model-baseline": () => import("./model-baseline/index.js"),
  "fill-patterns": () => import("./fill-patterns/index.js"),
  "find-paths": () => import("./find-paths/index.js"),
  "generate-patterns": () => import("./generate-patterns/index.js"),
  "grade-patterns": () => import("./grade-patterns/index.js"),
  "generate-random": () => import("./generate-random/index.js"),
  "launch-pairs": () => import("./launch-pairs/index.js"),
  "model-test": () => import("./model-test/index.js"),
  "generate-sequences": () => import("./generate-sequences/index.js"),
  "find-kernels": () => import("./find-kernels/index.js"),
};
