import { findRegisterGraph } from "../../../core/compute/structure/register-graph.js";
import { definePlugin } from "../../../core/engine/plugin.js";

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
