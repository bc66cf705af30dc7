import type { PluginLoader } from "../../core/engine/host.js";

export const SELECTORS: Record<string, PluginLoader> = {
  "select-full": () => import("./select-full/index.js"),
  "select-acyclic": () => import("./select-acyclic/index.js"),
  "select-ballast": () => import("./select-ballast/index.js"),
  "select-cycles": () => import("./select-cycles/index.js"),
  "select-switches": () => import("./select-switches/index.js"),
  "select-free": () => import("./select-free/index.js"),
  "select-layout": () => import("./select-layout/index.js"),
  "select-self-loops": () => import("./select-self-loops/index.js"),
  "compare-methods": () => import("./compare-methods/index.js"),
  "partition-self-test": () => import("./partition-self-test/index.js"),
  "select-design": () => import("./select-design/index.js"),
};
