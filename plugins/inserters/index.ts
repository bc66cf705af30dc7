import type { PluginLoader } from "../../core/engine/host.js";

export const INSERTERS: Record<string, PluginLoader> = {
  "insert-dummies": () => import("./insert-dummies/index.js"),
  "insert-scan": () => import("./insert-scan/index.js"),
  "repair-rules": () => import("./repair-rules/index.js"),
  "swap-scan-cells": () => import("./swap-scan-cells/index.js"),
  "tap-scan": () => import("./tap-scan/index.js"),
  "insert-holds": () => import("./insert-holds/index.js"),
};
