/** Writers of the output files that every method shares. */
import type { Family } from "scanloom/sdk/plugin";

export const EXPORTERS: Family = {
  plugins: {
    "write-cell-models": () => import("./write-cell-models/index.js"),
    "write-chains": () => import("./write-chains/index.js"),
    "write-def": () => import("./write-def/index.js"),
    "write-equivalence": () => import("./write-equivalence/index.js"),
    "write-faults": () => import("./write-faults/index.js"),
    "write-netlist": () => import("./write-netlist/index.js"),
    "write-mode-sdc": () => import("./write-mode-sdc/index.js"),
    "write-parallel-testbench": () => import("./write-parallel-testbench/index.js"),
    "write-patterns": () => import("./write-patterns/index.js"),
    "write-report": () => import("./write-report/index.js"),
    "write-scandef": () => import("./write-scandef/index.js"),
    "write-sdc": () => import("./write-sdc/index.js"),
    "write-stil": () => import("./write-stil/index.js"),
    "write-testbench": () => import("./write-testbench/index.js"),
    "write-vectors": () => import("./write-vectors/index.js"),
  },
};
