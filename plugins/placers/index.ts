import type { PluginLoader } from "../../core/engine/host.js";

export const PLACERS: Record<string, PluginLoader> = {
  "place-changes": () => import("./place-changes/index.js"),
  "place-graywolf": () => import("./place-graywolf/index.js"),
  "place-rows": () => import("./place-rows/index.js"),
  "place-random": () => import("./place-random/index.js"),
};
