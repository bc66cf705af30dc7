import { definePlugin } from "scanloom/sdk/plugin";
import { breakCycles, Selector } from "scanloom/sdk/selection";
import { CYCLE_OPTIONS } from "../selection/cycle-options.js";

export default definePlugin({
  name: "select-cycles",
  kind: "selector",
  summary: "Choose the fewest flip-flops that break every cycle but self-loops.",
  options: CYCLE_OPTIONS,
  needs: ["netlist", "rules"],
  provides: ["selection", "partialScan"],
  decides: ["choice of flip-flops"],
  async run(context, options) {
    const selector = new Selector(context, options);
    const choice = selector.limited(await breakCycles(selector, false, options.nodeLimit));
    return selector.finish(choice, { test: "sequential" });
  },
});
