import { singleBits } from "scanloom/sdk/chains";
import { INSERTER_OPTIONS, insertPlan } from "scanloom/sdk/hardware";
import { definePlugin, listOption, optionsOf } from "scanloom/sdk/plugin";
import { PARITY_LAYERS } from "../layers.js";
import { insertSubchains } from "./subchains.js";

export default definePlugin({
  name: "insert-subchains",
  kind: "inserter",
  summary:
    "Build the planned chains on one pair of ports, so that each can shift while the others hold.",
  options: optionsOf({
    ...INSERTER_OPTIONS.properties,
    scanSelect: listOption(
      "A port for each bit of a chain's number, or one name with `#` for the bit. Existing ports are shared.",
      ["scan_select"],
    ),
  }),
  needs: ["netlist", "library", "rules", "selection", "scanPlan"],
  provides: ["netlist", "architecture", "modes"],
  traits: ["sub-chains"],
  apply: PARITY_LAYERS,
  run(context, options) {
    singleBits(context, "a set of sub-chains");
    return insertPlan(context, insertSubchains, context.get("scanPlan"), options);
  },
});
