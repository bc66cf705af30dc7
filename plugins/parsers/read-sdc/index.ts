import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { readConstraints } from "./sdc.js";

export default definePlugin({
  name: "read-sdc",
  kind: "parser",
  summary:
    "Read clocks, constants, port delays and timing exceptions from SDC files, which are run as Tcl.",
  options: optionsOf({
    sdcEnvironment: {
      type: "array",
      items: { type: "string", pattern: "^\\w+=" },
      default: [],
      description: "What SDC files find in `$::env(...)`, each as NAME=VALUE.",
    },
  }),
  reads: ["sdc"],
  needs: ["netlist"],
  provides: ["constraints"],
  run(context, { sdcEnvironment = [] }) {
    const constraints = readConstraints(context.inputs("sdc"), context.get("netlist"), {
      unitNs: context.find("library")?.timeUnitNs ?? 1,
      environment: sdcEnvironment,
      open: context.open,
      warn: context.warn,
    });
    return { constraints };
  },
});
