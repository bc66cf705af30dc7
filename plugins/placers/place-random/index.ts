import { Random } from "scanloom/sdk/math";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { middlePositions } from "../placement/global-problem.js";
import { FLOORPLAN_OPTIONS, placeNetlist } from "../placement/placer.js";

export default definePlugin({
  name: "place-random",
  kind: "placer",
  summary: "Scatter the cells over the rows at random, as the experiments of some papers do.",
  options: optionsOf(FLOORPLAN_OPTIONS),
  needs: ["netlist"],
  provides: ["layout", "geometry"],
  run: (context, options) =>
    placeNetlist(context, { ...options, density: 1 }, async (problem) => {
      const { core } = problem.floorplan;
      const random = new Random(context.seed);
      const nodes = problem.graph.movable + problem.graph.portNets.length;
      const scatter = (positions: Float64Array, low: number, high: number): Float64Array =>
        positions.map((fixed, node) =>
          node < nodes ? low + (high - low) * random.fraction() : fixed,
        );
      const [x, y] = middlePositions(problem);
      return [scatter(x, core.left, core.right), scatter(y, core.bottom, core.top)];
    }),
});
