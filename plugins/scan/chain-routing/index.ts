import { CHAINER_OPTIONS, placedDesignOf } from "scanloom/sdk/chains";
import { manhattan } from "scanloom/sdk/layout";
import { definePlugin } from "scanloom/sdk/plugin";
import { distanceToWires, planFromNets, routingFor, scanSites, wayToPort } from "../taps.js";
import type { Tap } from "../taps.js";

export default definePlugin({
  name: "chain-routing",
  kind: "chainer",
  summary: "Make balanced chains that add the least wire to the flip-flops' routed output nets.",
  options: CHAINER_OPTIONS,
  needs: ["netlist", "layout", "selection"],
  provides: ["scanPlan"],
  decides: ["chain order"],
  async run(context, options) {
    const design = placedDesignOf(context);
    const selection = context.get("selection");
    const sites = scanSites(design, routingFor(design, selection), selection.elements);
    const hop = (from: number, to: number): number => {
      let least = Infinity;
      for (const { wires } of sites[from].taps)
        least = Math.min(least, distanceToWires(wires, sites[to].entry));
      return least;
    };
    const scanPlan = await planFromNets(context, options, sites, hop, (from, to, scanOut) => {
      const cost = ({ wires }: Tap): number =>
        to < 0
          ? manhattan(...wayToPort(design.layout, scanOut, wires))
          : distanceToWires(wires, sites[to].entry);
      return sites[from].taps.toSorted((a, b) => cost(a) - cost(b))[0].pin;
    });
    return { scanPlan };
  },
});
