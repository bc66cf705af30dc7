import { chainPorts, placedDesignOf, planOf, startingChains } from "scanloom/sdk/chains";
import { PORT_OPTIONS } from "scanloom/sdk/hardware";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { routingFor } from "../taps.js";
import { reportSections } from "./drawing.js";
import { measurePlan } from "./measure.js";

export default definePlugin({
  name: "measure-chains",
  kind: "chainer",
  summary:
    "Measure the wire of any planned chains, and draw them and the congestion for the report.",
  options: optionsOf(PORT_OPTIONS),
  needs: ["netlist", "layout", "selection", "scanPlan"],
  run(context, options) {
    const design = placedDesignOf(context);
    const selection = context.get("selection");
    const plan = context.get("scanPlan");
    const chains = selection.chains?.length ?? plan.chains.length;
    // What is wrong with a plan is for the step that builds it to say.
    if (chains === 0 || chains !== plan.chains.length || chains > selection.elements.length) return;
    const routing = routingFor(design, selection);
    const ports = chainPorts(context, options, chains);
    const after = measurePlan(design, routing, plan, ports);
    context.metrics({ chainWireUm: after.chainWireUm, addedWireUm: after.addedWireUm });
    context.hooks.report.tap("measure-chains", (sections, artifacts) => {
      if (artifacts.find("scanPlan") !== plan) return;
      const start = planOf(startingChains(selection, { chains, mixClocks: true }));
      const before = measurePlan(design, routing, start, ports);
      const caption = selection.chains ? "As given" : "In netlist order";
      sections.push(...reportSections(before, after, caption, design.geometry?.layers));
    });
  },
});
