import type { PluginLoader } from "../../core/engine/host.js";

export const SCHEDULERS: Record<string, PluginLoader> = {
  "schedule-scan": () => import("./schedule-scan/index.js"),
  "schedule-kernels": () => import("./schedule-kernels/index.js"),
  "apply-sessions": () => import("./apply-sessions/index.js"),
  "plan-self-test": () => import("./plan-self-test/index.js"),
  "schedule-forest": () => import("./schedule-forest/index.js"),
  "schedule-illinois": () => import("./schedule-illinois/index.js"),
  "schedule-overlap": () => import("./schedule-overlap/index.js"),
};
