/** Faults inside library cells, from their transistors. */
import type { Family } from "scanloom/sdk/plugin";
import type { CellNetlists } from "./cell-netlists.js";
import type { CellTable } from "./cell-table.js";

declare module "scanloom/sdk/plugin" {
  interface Artifacts {
    cellNetlists: CellNetlists;
    cellTable: CellTable;
  }
}

export const CELL_AWARE: Family = {
  plugins: {
    "derive-cell-table": () => import("./derive-cell-table/index.js"),
    "faults-cell-aware": () => import("./faults-cell-aware/index.js"),
    "read-cell-table": () => import("./read-cell-table/index.js"),
    "read-spice": () => import("./read-spice/index.js"),
    "write-cell-table": () => import("./write-cell-table/index.js"),
  },
  artifacts: {
    cellNetlists: {
      noun: "the cells' transistors",
      remedy: "give the library's SPICE or CDL files",
    },
    cellTable: {
      noun: "a table of the cells' defects",
      remedy: "add `derive-cell-table` or `read-cell-table` before it",
      storable: true,
    },
  },
};
