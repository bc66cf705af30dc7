import { definePlugin } from "scanloom/sdk/plugin";
import { FLATTEN_OPTION, flattened } from "../flatten.js";
import { faultsText } from "./table.js";

export default definePlugin({
  name: "write-faults",
  kind: "exporter",
  summary: "Write every fault with its status.",
  options: { type: "object", additionalProperties: false, properties: { flatten: FLATTEN_OPTION } },
  needs: ["netlist", "faults"],
  writes: ["faults.tsv"],
  run(context, { flatten }) {
    const netlist = flatten ? flattened(context.get("netlist")) : context.get("netlist");
    return context.write("faults.tsv", faultsText(netlist, context.get("faults")));
  },
});
