import { definePlugin } from "scanloom/sdk/plugin";
import { readConstraints } from "./sdc.js";

export default definePlugin({
  name: "read-sdc",
  kind: "parser",
  summary: "Read clocks, constants and port delays from SDC files, executing nothing.",
  reads: ["sdc"],
  needs: ["netlist"],
  provides: ["constraints"],
  run(context) {
    const unitNs = context.find("library")?.timeUnitNs ?? 1;
    const netlist = context.get("netlist");
    return { constraints: readConstraints(context.inputs("sdc"), netlist, unitNs, context.warn) };
  },
});
