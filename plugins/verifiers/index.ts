import type { PluginLoader } from "../../core/engine/host.js";

export const VERIFIERS: Record<string, PluginLoader> = {
  "grade-program": () => import("./grade-program/index.js"),
  "verify-icarus": () => import("./verify-icarus/index.js"),
  "verify-pairs": () => import("./verify-pairs/index.js"),
  "verify-program": () => import("./verify-program/index.js"),
  exec: () => import("./exec/index.js"),
};
