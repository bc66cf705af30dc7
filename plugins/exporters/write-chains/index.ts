import { definePlugin } from "scanloom/sdk/plugin";
import { chainsText } from "./chains.js";

export default definePlugin({
  name: "write-chains",
  kind: "exporter",
  summary: "Write the cells of each scan chain in order.",
  needs: ["netlist", "architecture"],
  writes: ["chains.json"],
  run(context) {
    const [netlist, architecture] = [context.get("netlist"), context.get("architecture")];
    return context.write("chains.json", chainsText(netlist, architecture, context.find("modes")));
  },
});
