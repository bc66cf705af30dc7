import { Random } from "scanloom/sdk/math";
import { definePlugin } from "scanloom/sdk/plugin";
import { FLOORPLAN_OPTIONS, placeNetlist } from "../placement/placer.js";

export default definePlugin({
  name: "place-random",
  kind: "placer",
  summary: "Scatter the cells over the rows at random, as the experiments of some papers do.",
  options: { type: "object", additionalProperties: false, properties: FLOORPLAN_OPTIONS },
  needs: ["netlist"],
  provides: ["layout", "geometry"],
  run: (context, options) =>
    placeNetlist(context, { ...options, density: 1 }, async ({ graph, floorplan: { core } }) => {
      const random = new Random(context.seed);
      const nodes = graph.movable + graph.portNets.length;
      const scatter = (axis: "x" | "y", low: number, high: number): Float64Array =>
        new Float64Array(nodes + graph.blockPins.length).map((_, node) =>
          node < nodes
            ? low + (high - low) * random.fraction()
            : graph.blockPins[node - nodes][axis],
        );
      return [scatter("x", core.left, core.right), scatter("y", core.bottom, core.top)];
    }),
});
