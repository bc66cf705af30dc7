import { sumOf } from "scanloom/sdk/math";
import { derived, netPath, type Netlist } from "scanloom/sdk/netlist";
import { definePlugin, DftError, optionsOf } from "scanloom/sdk/plugin";
import { describeSite, FAULT_MODEL_STEP, withFaultModels, type Effect } from "scanloom/sdk/test";
import { placedNeighbours, routedNeighbours } from "./neighbours.js";
import { closestPairs, type Pairs } from "./pairs.js";

/** The site's net takes each value that a partner has. With the same on the partner, a pair has four faults. */
function faultsAt(netlist: Netlist, site: number, { partners, drivers }: Pairs): Effect[] {
  const { net } = describeSite(netlist, site);
  if (drivers.get(net) !== site) return [];
  return [...(partners.get(net) ?? [])].flatMap((aggressor) => {
    const label = `follows ${netPath(netlist, aggressor)}`;
    const names = [net, aggressor].sort((a, b) => a - b).map((each) => netPath(netlist, each));
    const defect = `a bridge between ${names.join(" and ")}`;
    return ([0, 1] as const).map((value) => ({
      value,
      when: [{ site: drivers.get(aggressor)!, value }],
      label,
      defect,
    }));
  });
}

export default definePlugin({
  ...FAULT_MODEL_STEP,
  name: "faults-bridging",
  summary: "Test for shorts between nets that lie close together, in which either net may win.",
  options: optionsOf({
    bridgesPerNet: {
      type: "integer",
      minimum: 1,
      default: 3,
      description: "How many of its closest neighbours each net may be shorted to.",
    },
  }),
  needs: ["netlist", "layout"],
  traits: ["conditional faults"],
  run(context, { bridgesPerNet }) {
    const [netlist, layout] = [context.get("netlist"), context.get("layout")];
    const design = { netlist, layout, geometry: context.find("geometry") };
    const routed = routedNeighbours(design);
    const hasRoute = new Set(layout.nets.flatMap(({ net, segments }) => (segments ? net : [])));
    const neighbours = new Map([
      ...routed,
      ...placedNeighbours(design, (net) => !hasRoute.has(net)),
    ]);
    // Edits keep the numbers of nets, so the neighbours also hold for a netlist that has grown since.
    const pairsIn = derived((own: Netlist) => closestPairs(own, neighbours, bridgesPerNet));
    const { partners, leftOut } = pairsIn(netlist);
    if (partners.size === 0)
      throw new DftError("no-bridges", {
        message: "the layout has no two nets close together whose short a scan test could show.",
        hint: "Give a DEF in which the design is placed or routed, and its LEF files.",
      });
    if (context.inputs("def").length === 0)
      context.warn(
        "the bridges are those of the built-in placement, and mean nothing for a chip that is placed anew. Run `atpg` with the routed DEF after layout.",
      );
    context.metrics({
      bridges: sumOf([...partners.values()], ({ size }) => size) / 2,
      bridgesLeftOut: leftOut,
    });
    const faults = (own: Netlist, site: number): Effect[] => faultsAt(own, site, pairsIn(own));
    return withFaultModels(context, [{ name: "bridging", faults }]);
  },
});
