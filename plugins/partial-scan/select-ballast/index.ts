import { definePlugin } from "scanloom/sdk/plugin";
import { BALANCED_OPTIONS, chooseBalanced } from "../selection/balanced-selector.js";

export default definePlugin({
  name: "select-ballast",
  kind: "selector",
  summary: "Choose flip-flops so that the rest is balanced, and one held pattern tests it.",
  options: BALANCED_OPTIONS,
  needs: ["netlist", "rules"],
  provides: ["selection", "partialScan"],
  decides: ["choice of flip-flops"],
  run: (context, options) => chooseBalanced(context, options),
});
