/** Full scan: repairs, chain orders and insertion. */
import type { Family } from "scanloom/sdk/plugin";

export const SCAN: Family = {
  plugins: {
    "chain-netlist": () => import("./chain-netlist/index.js"),
    "chain-power": () => import("./chain-power/index.js"),
    "chain-routing": () => import("./chain-routing/index.js"),
    "chain-timing": () => import("./chain-timing/index.js"),
    "chain-wirelength": () => import("./chain-wirelength/index.js"),
    "insert-scan": () => import("./insert-scan/index.js"),
    "measure-chains": () => import("./measure-chains/index.js"),
    "open-chains": () => import("./open-chains/index.js"),
    "repair-rules": () => import("./repair-rules/index.js"),
    "restitch-chains": () => import("./restitch-chains/index.js"),
    "select-full": () => import("./select-full/index.js"),
    "swap-scan-cells": () => import("./swap-scan-cells/index.js"),
    "tap-scan": () => import("./tap-scan/index.js"),
  },
};
