import { EFFORT_OPTION } from "../../../core/compute/atpg/effort.js";
import { traceChains } from "../../../core/compute/scan/trace.js";
import { definePlugin } from "../../../core/engine/plugin.js";
import { DftError } from "../../../core/errors.js";
import { findKernels } from "./find.js";

export default definePlugin({
  name: "find-kernels",
  kind: "generator",
  summary:
    "Cut the logic between the scan flip-flops into kernels, and generate patterns for each.",
  options: {
    type: "object",
    additionalProperties: false,
    properties: {
      partition: {
        enum: ["cloud", "output", "switch", "size", "global", "none"],
        default: "cloud",
        description:
          "Connected logic; cones of registers; settings of switches; or all of these in turn.",
      },
      overlap: {
        type: "number",
        minimum: 0,
        maximum: 1,
        default: 0.33,
        description: "Two cones are merged when they share this part of their gates.",
      },
      holdControls: {
        type: "boolean",
        default: true,
        description:
          "Hold a synchronous reset or an enable that joins the clouds, where that saves time.",
      },
      effort: EFFORT_OPTION,
    },
  },
  needs: ["netlist", "rules", "registerGraph", "selection"],
  provides: ["kernelTable", "kernelTests"],
  decides: ["patterns"],
  async run(context, options) {
    const [netlist, rules, selection] = [
      context.get("netlist"),
      context.get("rules"),
      context.get("selection"),
    ];
    if (traceChains(netlist, rules.protocol).cells.length > 0) {
      const hint = "Give the design without them, or use the `atpg` recipe.";
      throw new DftError("has-chains", { message: "the design has scan chains already.", hint });
    }
    const design = {
      netlist,
      rules,
      selection,
      registerGraph: context.get("registerGraph"),
      partialScan: context.find("partialScan"),
    };
    return findKernels(design, options, context);
  },
});
