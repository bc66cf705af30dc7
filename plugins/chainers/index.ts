import type { PluginLoader } from "../../core/engine/host.js";

export const CHAINERS: Record<string, PluginLoader> = {
  "chain-delay": () => import("./chain-delay/index.js"),
  "chain-netlist": () => import("./chain-netlist/index.js"),
  "chain-power": () => import("./chain-power/index.js"),
  "chain-routing": () => import("./chain-routing/index.js"),
  "chain-timing": () => import("./chain-timing/index.js"),
  "chain-wirelength": () => import("./chain-wirelength/index.js"),
  "measure-chains": () => import("./measure-chains/index.js"),
  "open-chains": () => import("./open-chains/index.js"),
  "restitch-chains": () => import("./restitch-chains/index.js"),
  "group-by-latency": () => import("./group-by-latency/index.js"),
  "chain-depth-first": () => import("./chain-depth-first/index.js"),
  "join-free-paths": () => import("./join-free-paths/index.js"),
  "chain-kernels": () => import("./chain-kernels/index.js"),
  "plan-forest": () => import("./plan-forest/index.js"),
  "plan-illinois": () => import("./plan-illinois/index.js"),
  "chain-overlap": () => import("./chain-overlap/index.js"),
};
