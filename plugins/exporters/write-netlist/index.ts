import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { FLATTEN_OPTION, flattened } from "../flatten.js";
import { netlistText } from "./verilog.js";

export default definePlugin({
  name: "write-netlist",
  kind: "exporter",
  summary: "Write the design as structural Verilog.",
  options: optionsOf({ flatten: FLATTEN_OPTION }),
  needs: ["netlist"],
  uses: ["layout"],
  writes: ["netlist.v"],
  run(context, { flatten }) {
    const netlist = flatten ? flattened(context.get("netlist")) : context.get("netlist");
    const omitted = context.find("layout")?.removedInstances;
    return context.write("netlist.v", netlistText(netlist, omitted));
  },
});
