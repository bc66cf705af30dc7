import { forbiddenConnection, planOf, reorderRuns, startingChains } from "scanloom/sdk/chains";
import { CHAIN_OPTIONS, PORT_OPTIONS } from "scanloom/sdk/hardware";
import { distanceCosts } from "scanloom/sdk/layout";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";

export default definePlugin({
  name: "chain-netlist",
  kind: "chainer",
  summary: "Cut the flip-flops, in netlist order, into chains of equal length.",
  options: optionsOf({ ...CHAIN_OPTIONS, ...PORT_OPTIONS }),
  needs: ["selection"],
  provides: ["scanPlan"],
  decides: ["chain order"],
  async run(context, limits) {
    const selection = context.get("selection");
    const start = startingChains(selection, limits);
    const scanPlan = planOf(start);
    if (!selection.chains && !forbiddenConnection(context, scanPlan)) return { scanPlan };
    // With the elements on a line, and a chain best begun early on it, the cheapest order that is
    // allowed strays least from the netlist's.
    const costs = {
      ...distanceCosts(selection.elements.map((_, x) => ({ x, y: 0 }))),
      enter: (_: number, element: number) => element / 8,
      leave: () => 0,
    };
    return { scanPlan: await reorderRuns(context, start, costs, "normal") };
  },
});
