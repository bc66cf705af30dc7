import { refuseNoFlipFlops } from "scanloom/sdk/chains";
import { definePlugin, optionsOf, portOption } from "scanloom/sdk/plugin";
import { withLayer } from "scanloom/sdk/test";
import { PARITY_LAYERS } from "../layers.js";
import { insertParity } from "./parity.js";

export default definePlugin({
  name: "insert-parity",
  kind: "inserter",
  summary: "Add an output with the parity of the scan flip-flops' inputs or outputs.",
  options: optionsOf({
    type: {
      enum: ["pre", "post"],
      default: "pre",
      description: "Take the parity before the flip-flops, or after them.",
    },
    parityOut: portOption(
      "parity_out",
      "The port: a new one, or an output that it takes over in test mode.",
    ),
  }),
  needs: ["netlist", "library", "architecture"],
  provides: ["netlist", "architecture", "modes"],
  apply: PARITY_LAYERS,
  run(context, { type, parityOut }) {
    const architecture = context.get("architecture");
    refuseNoFlipFlops(architecture.cells.length, "parity scan");
    const { netlist, protocol, parity, warnings } = insertParity(
      context.get("netlist"),
      context.get("library"),
      architecture,
      { port: parityOut, type },
    );
    for (const warning of warnings) context.warn(warning);
    context.metrics({ parityFlipFlops: parity.cells.length });
    const modes = withLayer(architecture, context.find("modes"), parity);
    return { netlist, architecture: { ...architecture, protocol }, modes };
  },
});
