import type { PluginLoader } from "../core/engine/host.js";

export const KERNEL_PLUGINS: Record<string, PluginLoader> = {
  "read-kernels": () => import("./parsers/read-kernels/index.js"),
  "find-kernels": () => import("./generators/find-kernels/index.js"),
  "chain-kernels": () => import("./chainers/chain-kernels/index.js"),
  "schedule-kernels": () => import("./schedulers/schedule-kernels/index.js"),
  "insert-kernel-scan": () => import("./inserters/insert-kernel-scan/index.js"),
  "apply-sessions": () => import("./schedulers/apply-sessions/index.js"),
  "write-test-plan": () => import("./exporters/write-test-plan/index.js"),
};
