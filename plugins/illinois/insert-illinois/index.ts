import { INSERTER_OPTIONS, insertPlan } from "scanloom/sdk/hardware";
import { definePlugin, optionsOf, portOption } from "scanloom/sdk/plugin";
import { ILLINOIS_LAYERS } from "../layers.js";
import { insertIllinois } from "./illinois.js";

export default definePlugin({
  name: "insert-illinois",
  kind: "inserter",
  summary: "Build the planned segments, with their serial mode and their signature register.",
  options: optionsOf({
    ...INSERTER_OPTIONS.properties,
    scanSerial: portOption("scan_serial", "The port that joins the segments into one chain."),
    scanMask: portOption(
      "scan_mask",
      "The port that keeps unknown values out of the signature; added if need be.",
    ),
  }),
  needs: ["netlist", "library", "rules", "segmentPlan"],
  provides: ["netlist", "architecture", "modes"],
  traits: ["compression"],
  apply: ILLINOIS_LAYERS,
  run: (context, options) =>
    insertPlan(context, insertIllinois, context.get("segmentPlan"), options),
});
