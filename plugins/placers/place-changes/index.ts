import { placedDesignOf } from "scanloom/sdk/chains";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { applyChanges } from "./apply.js";

export default definePlugin({
  name: "place-changes",
  kind: "placer",
  summary: "Bring the layout in line with an edited netlist, moving only new and widened cells.",
  options: optionsOf({
    reach: {
      type: "number",
      minimum: 0,
      default: 8,
      description:
        "How far, in row heights, a cell goes for a gap before its neighbours are shifted.",
    },
    interim: {
      type: "boolean",
      default: false,
      description: "Another `place-changes` follows: until then, broken routes serve as estimates.",
    },
  }),
  needs: ["netlist", "layout"],
  provides: ["layout"],
  run(context, { reach, interim }) {
    return { layout: applyChanges(context, placedDesignOf(context), reach, interim) };
  },
});
