import type { PluginLoader } from "../../core/engine/host.js";

export const ALLOCATORS: Record<string, PluginLoader> = {
  "embed-kernels": () => import("./embed-kernels/index.js"),
  "explore-designs": () => import("./explore-designs/index.js"),
};
