/** Readers of libraries, designs, layouts, constraints and patterns. */
import type { Family } from "scanloom/sdk/plugin";

export const PARSERS: Family = {
  plugins: {
    "read-bench": () => import("./read-bench/index.js"),
    "read-blif": () => import("./read-blif/index.js"),
    "read-def": () => import("./read-def/index.js"),
    "read-lef": () => import("./read-lef/index.js"),
    "read-liberty": () => import("./read-liberty/index.js"),
    "read-patterns": () => import("./read-patterns/index.js"),
    "read-protocol": () => import("./read-protocol/index.js"),
    "read-scandef": () => import("./read-scandef/index.js"),
    "read-sdc": () => import("./read-sdc/index.js"),
    "read-verilog": () => import("./read-verilog/index.js"),
  },
};
