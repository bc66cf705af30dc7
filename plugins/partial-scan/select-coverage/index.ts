import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { breakCycles, Selector } from "scanloom/sdk/selection";
import { CYCLE_OPTIONS } from "../selection/cycle-options.js";
import { growToGoal } from "./grow.js";

/** Each clock of a test costs a load, so a fault that needs more counts as lost. */
const FRAMES = 4;

export default definePlugin({
  name: "select-coverage",
  kind: "selector",
  summary: "Break the cycles, then scan what is hard to set or see until a coverage is reached.",
  options: optionsOf({
    ...CYCLE_OPTIONS.properties,
    coverage: {
      type: "number",
      minimum: 0,
      maximum: 100,
      default: 97,
      description: "The test coverage to reach, in percent.",
    },
  }),
  needs: ["netlist", "rules"],
  provides: ["selection", "partialScan"],
  decides: ["choice of flip-flops"],
  async run(context, options) {
    const selector = new Selector(context, options);
    const start = selector.limited(await breakCycles(selector, false, options.nodeLimit));
    const goal = { coverage: options.coverage / 100, frames: FRAMES };
    const scanned = await growToGoal(selector, start.scanned, goal, context);
    const isSmallest = start.optimal === true && scanned.size === start.scanned.size;
    context.metrics({ selectionOptimal: Number(isSmallest) });
    const running = selector.graph.flipFlops - scanned.size;
    const style =
      running > 0
        ? { test: "sequential" as const, provedFrames: FRAMES }
        : { test: "held" as const };
    return selector.finish({ scanned }, style);
  },
});
