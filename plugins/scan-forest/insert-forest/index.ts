import { INSERTER_OPTIONS, insertPlan } from "scanloom/sdk/hardware";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { FOREST_LAYERS } from "../layers.js";
import { insertForest } from "./forest.js";

export default definePlugin({
  name: "insert-forest",
  kind: "inserter",
  summary:
    "Build the planned scan trees, with buffers where they branch widely, and the XOR trees.",
  options: optionsOf({
    ...INSERTER_OPTIONS.properties,
    maxFanout: {
      type: "integer",
      minimum: 2,
      default: 8,
      description: "The most scan inputs that one pin drives.",
    },
  }),
  needs: ["netlist", "library", "rules", "forestPlan"],
  provides: ["netlist", "architecture", "modes"],
  traits: ["compression"],
  apply: FOREST_LAYERS,
  run: (context, options) => insertPlan(context, insertForest, context.get("forestPlan"), options),
});
