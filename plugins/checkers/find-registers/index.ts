import { definePlugin } from "scanloom/sdk/plugin";
import { findRegisterGraph } from "scanloom/sdk/selection";

export default definePlugin({
  name: "find-registers",
  kind: "checker",
  summary: "Group the design into registers, switches and blocks of logic.",
  needs: ["netlist", "rules"],
  provides: ["registerGraph"],
  run(context) {
    const registerGraph = findRegisterGraph(context.get("netlist"), context.get("rules"));
    const count = (wanted: string): number =>
      registerGraph.nodes.filter(({ kind }) => kind === wanted).length;
    context.metrics({ registers: count("register"), switches: count("switch") });
    return { registerGraph };
  },
});
