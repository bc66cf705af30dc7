import { INSERTER_OPTIONS, insertPlan } from "scanloom/sdk/hardware";
import { definePlugin, optionsOf, portOption } from "scanloom/sdk/plugin";
import { COMPRESSION_LAYER } from "../layer.js";
import { insertCompression } from "./insert.js";

export default definePlugin({
  name: "insert-compression",
  kind: "inserter",
  summary: "Build the planned short chains, with their decompressor, compactor and bypass.",
  options: optionsOf({
    ...INSERTER_OPTIONS.properties,
    scanBypass: portOption(
      "scan_bypass",
      "The port that starts each load and, while it stays 1, joins the short chains.",
    ),
  }),
  needs: ["netlist", "library", "rules", "compressionPlan"],
  provides: ["netlist", "architecture", "modes"],
  traits: ["compression"],
  refuses: { switchingLimit: "fills the chains at random, and cannot keep a limit on switching" },
  apply: COMPRESSION_LAYER,
  run: (context, options) =>
    insertPlan(context, insertCompression, context.get("compressionPlan"), options),
});
