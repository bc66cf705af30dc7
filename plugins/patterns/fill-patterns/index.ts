import { fillerFor, shiftTransitions, testMetrics } from "scanloom/sdk/atpg";
import type { Filler } from "scanloom/sdk/atpg";
import { X } from "scanloom/sdk/netlist";
import { definePlugin } from "scanloom/sdk/plugin";
import { refill } from "./refill.js";

export default definePlugin({
  name: "fill-patterns",
  kind: "generator",
  summary: "Find the bits of each pattern that no fault needs, and fill them anew.",
  options: {
    type: "object",
    additionalProperties: false,
    properties: {
      fill: {
        enum: ["random", "low-power", "zero", "one"],
        default: "random",
        description:
          "`low-power` repeats the neighbouring bit of the chain. `random` keeps the generator's bits.",
      },
      relax: {
        type: "boolean",
        default: false,
        description: "Mark the don't-cares even if nothing refills them.",
      },
    },
  },
  needs: ["testModel", "architecture", "faults", "patterns"],
  provides: ["faults", "patterns"],
  async run(context, options) {
    const model = context.get("testModel");
    const architecture = context.get("architecture");
    const hook = context.hooks.fillPattern;
    let tests = { faults: context.get("faults"), patterns: context.get("patterns") };
    if (options.fill !== "random" || options.relax || hook.isUsed()) {
      const fill = fillerFor(options.fill, model.inputs, architecture);
      const fillAfterHook: Filler = (cube, original) => {
        const values = cube.slice();
        hook.call(values, model.inputs);
        // A tap may fill don't-cares, but not change a bit that a fault needs.
        const tapped = cube.map((value, at) => (value === X ? Math.min(X, values[at]) : value));
        return fill(tapped, original);
      };
      const { careBits, ...refilled } = await refill(model, tests, fillAfterHook, context);
      tests = refilled;
      context.metrics({ ...testMetrics(tests.faults, tests.patterns), careBits });
    }
    if (architecture.cells.length > 0)
      context.metrics({ shiftTransitions: shiftTransitions(tests.patterns, architecture) });
    return tests;
  },
});
