import { definePlugin } from "scanloom/sdk/plugin";
import { insertHolds } from "./holds.js";

export default definePlugin({
  name: "insert-holds",
  kind: "inserter",
  summary: "Gate the clocks so that scanned and unscanned flip-flops can stand still in turn.",
  options: {
    type: "object",
    additionalProperties: false,
    properties: {
      scanHold: {
        type: "string",
        default: "scan_hold",
        description: "The port that is 1 while scan flip-flops hold; added if need be.",
      },
    },
  },
  needs: ["netlist", "library", "architecture", "partialScan"],
  provides: ["netlist", "architecture"],
  run(context, { scanHold }) {
    const original = context.get("netlist");
    const { netlist, architecture, holding, warning } = insertHolds(
      original,
      context.get("library"),
      context.get("architecture"),
      context.get("partialScan"),
      scanHold,
    );
    if (warning) context.warn(warning);
    context.metrics({
      heldScanFlipFlops: holding,
    });
    return { netlist, architecture };
  },
});
