import type { PluginLoader } from "../../core/engine/host.js";

export const CHECKERS: Record<string, PluginLoader> = {
  "find-registers": () => import("./find-registers/index.js"),
  "analyse-timing": () => import("./analyse-timing/index.js"),
  "check-rules": () => import("./check-rules/index.js"),
  "diagnose-log": () => import("./diagnose-log/index.js"),
  "trace-chains": () => import("./trace-chains/index.js"),
  "measure-wire": () => import("./measure-wire/index.js"),
  "measure-toggles": () => import("./measure-toggles/index.js"),
  "count-tracks": () => import("./count-tracks/index.js"),
};
