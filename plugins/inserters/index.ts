import type { PluginLoader } from "../../core/engine/host.js";

export const INSERTERS: Record<string, PluginLoader> = {
  "insert-dummies": () => import("./insert-dummies/index.js"),
  "insert-scan": () => import("./insert-scan/index.js"),
  "repair-rules": () => import("./repair-rules/index.js"),
  "swap-scan-cells": () => import("./swap-scan-cells/index.js"),
  "tap-scan": () => import("./tap-scan/index.js"),
  "insert-holds": () => import("./insert-holds/index.js"),
  "insert-kernel-scan": () => import("./insert-kernel-scan/index.js"),
  "insert-self-test": () => import("./insert-self-test/index.js"),
  "insert-parity": () => import("./insert-parity/index.js"),
  "insert-subchains": () => import("./insert-subchains/index.js"),
  "insert-forest": () => import("./insert-forest/index.js"),
  "insert-illinois": () => import("./insert-illinois/index.js"),
};
