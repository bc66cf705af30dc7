import type { PluginLoader } from "../../core/engine/host.js";

export const EXPORTERS: Record<string, PluginLoader> = {
  "write-cell-models": () => import("./write-cell-models/index.js"),
  "write-chains": () => import("./write-chains/index.js"),
  "write-def": () => import("./write-def/index.js"),
  "write-faults": () => import("./write-faults/index.js"),
  "write-netlist": () => import("./write-netlist/index.js"),
  "write-patterns": () => import("./write-patterns/index.js"),
  "write-report": () => import("./write-report/index.js"),
  "write-scandef": () => import("./write-scandef/index.js"),
  "write-sdc": () => import("./write-sdc/index.js"),
  "write-stil": () => import("./write-stil/index.js"),
  "write-testbench": () => import("./write-testbench/index.js"),
  "write-vectors": () => import("./write-vectors/index.js"),
  "write-test-plan": () => import("./write-test-plan/index.js"),
  "write-self-test": () => import("./write-self-test/index.js"),
};
