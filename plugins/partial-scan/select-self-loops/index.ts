import { counted, definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { breakCycles, Selector } from "scanloom/sdk/selection";
import { CYCLE_OPTIONS } from "../selection/cycle-options.js";
import { spareSelfLoops } from "./spare.js";

export default definePlugin({
  name: "select-self-loops",
  kind: "selector",
  summary: "Break every cycle, but leave the self-loops through which every fault keeps a test.",
  options: optionsOf({
    ...CYCLE_OPTIONS.properties,
    gateLimit: {
      type: "integer",
      minimum: 0,
      default: 10_000_000,
      description: "No further self-loop is tried once this many gates have been unrolled.",
    },
  }),
  needs: ["netlist", "rules"],
  provides: ["selection", "partialScan"],
  decides: ["choice of flip-flops"],
  async run(context, options) {
    const selector = new Selector(context, options);
    const acyclic = selector.limited(await breakCycles(selector, true, options.nodeLimit)).scanned;
    const { scanned, frames, untried } = await spareSelfLoops(selector, acyclic, options, context);
    if (untried > 0)
      context.warn(`${counted(untried, "self-loop")} stayed scanned untried; raise \`gateLimit\`.`);
    context.metrics({ sparedSelfLoops: acyclic.size - scanned.size });
    const test = scanned.size < acyclic.size ? "sequential" : "scheduled";
    return selector.finish({ scanned }, { test, provedFrames: frames });
  },
});
