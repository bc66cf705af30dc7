import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { FLATTEN_OPTION, flattened } from "../flatten.js";
import { scandefText } from "./scandef.js";

export default definePlugin({
  name: "write-scandef",
  kind: "exporter",
  summary: "Write the chains as SCANDEF, for a placer to reorder.",
  options: optionsOf({ flatten: FLATTEN_OPTION }),
  needs: ["netlist", "architecture"],
  writes: ["scan.def"],
  run(context, { flatten }) {
    const netlist = flatten ? flattened(context.get("netlist")) : context.get("netlist");
    const text = scandefText(netlist, context.get("architecture"), context.find("layout"));
    return context.write("scan.def", text);
  },
});
