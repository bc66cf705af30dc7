import type { PluginLoader } from "../core/engine/host.js";

export const SHORT_TEST_PLUGINS: Record<string, PluginLoader> = {
  "plan-forest": () => import("./chainers/plan-forest/index.js"),
  "plan-illinois": () => import("./chainers/plan-illinois/index.js"),
  "chain-overlap": () => import("./chainers/chain-overlap/index.js"),
  "place-random": () => import("./placers/place-random/index.js"),
  "insert-parity": () => import("./inserters/insert-parity/index.js"),
  "insert-subchains": () => import("./inserters/insert-subchains/index.js"),
  "insert-forest": () => import("./inserters/insert-forest/index.js"),
  "insert-illinois": () => import("./inserters/insert-illinois/index.js"),
  "schedule-forest": () => import("./schedulers/schedule-forest/index.js"),
  "schedule-illinois": () => import("./schedulers/schedule-illinois/index.js"),
  "schedule-overlap": () => import("./schedulers/schedule-overlap/index.js"),
};
