/** Placement of a bare netlist, and of what a flow adds to a layout. */
import type { Family } from "scanloom/sdk/plugin";

export const PLACERS: Family = {
  plugins: {
    "place-changes": () => import("./place-changes/index.js"),
    "place-graywolf": () => import("./place-graywolf/index.js"),
    "place-random": () => import("./place-random/index.js"),
    "place-rows": () => import("./place-rows/index.js"),
    "resize-cells": () => import("./resize-cells/index.js"),
  },
};
