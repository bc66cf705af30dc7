import { instanceCount } from "scanloom/sdk/netlist";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { FLOORPLAN_OPTIONS, placeNetlist } from "../placement/placer.js";
import { placeGlobally } from "./global-placement.js";

/** By default a design gets as many rounds as keep cells × rounds within this, between the limits. */
const CELL_ROUNDS = 10_000_000;
const [MINIMUM_ROUNDS, MAXIMUM_ROUNDS] = [25, 100];

export default definePlugin({
  name: "place-rows",
  kind: "placer",
  summary: "Make a floorplan for a bare netlist and place its cells in rows.",
  options: optionsOf({
    ...FLOORPLAN_OPTIONS,
    density: {
      type: "number",
      minimum: 0.001,
      maximum: 1,
      default: 0.75,
      description: "How tightly cells may gather in a core with room to spare.",
    },
    rounds: {
      type: "integer",
      minimum: 1,
      description: "Rounds of global placement. The default falls from 100 to 25 as designs grow.",
    },
  }),
  needs: ["netlist"],
  provides: ["layout", "geometry"],
  run(context, options) {
    const affordable = Math.floor(CELL_ROUNDS / instanceCount(context.get("netlist")));
    const rounds = options.rounds ?? Math.max(MINIMUM_ROUNDS, Math.min(MAXIMUM_ROUNDS, affordable));
    return placeNetlist(context, options, (problem) => placeGlobally(problem, rounds, context));
  },
});
