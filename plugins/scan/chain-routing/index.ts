import { CHAINER_OPTIONS, chainPorts, placedDesignOf, planChains } from "scanloom/sdk/chains";
import { manhattan } from "scanloom/sdk/layout";
import { definePlugin } from "scanloom/sdk/plugin";
import {
  cheapestTap,
  distanceToWires,
  pointsAlong,
  routingFor,
  scanSites,
  wayToPort,
} from "../taps.js";

/** About the width of a flip-flop: closer points along a net would find the same neighbours. */
const REACH_SPACING_UM = 8;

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
    const reach = sites.map((site) => pointsAlong(site, REACH_SPACING_UM));
    const plan = await planChains(context, options, {
      symmetric: false,
      points: sites.map((site) => site.entry),
      reach: (from) => reach[from],
      hop(from, to) {
        let least = Infinity;
        for (const { wires } of sites[from].taps) {
          least = Math.min(least, distanceToWires(wires, sites[to].entry));
        }
        return least;
      },
    });

    const siteOf = new Map(selection.elements.map((element, index) => [element, sites[index]]));
    const ports = chainPorts(context, options, plan.chains.length);
    const chains = plan.chains.map((chain, index) =>
      chain.map((element, position) => {
        const next = siteOf.get(chain[position + 1])?.entry;
        const tap = cheapestTap(siteOf.get(element)!, (wires) =>
          next
            ? distanceToWires(wires, next)
            : manhattan(...wayToPort(design.layout, ports[index].scanOut, wires)),
        );
        return { ...element, outPin: tap.pin };
      }),
    );
    return { scanPlan: { chains } };
  },
});
