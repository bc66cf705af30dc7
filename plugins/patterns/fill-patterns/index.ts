import { FILL_OPTION, fillersFor, inTurn, shiftTransitions, testMetrics } from "scanloom/sdk/atpg";
import { definePlugin, DftError, optionsOf } from "scanloom/sdk/plugin";
import { refill } from "./refill.js";

export default definePlugin({
  name: "fill-patterns",
  kind: "generator",
  summary: "Find the bits of each pattern that no fault needs, and fill them anew.",
  options: optionsOf({
    fill: FILL_OPTION,
    relax: {
      type: "boolean",
      default: false,
      description: "Mark the don't-cares even if nothing refills them.",
    },
  }),
  needs: ["testModel", "architecture", "faults", "patterns"],
  provides: ["faults", "patterns"],
  async run(context, { fill, relax }) {
    const model = context.get("testModel");
    const architecture = context.get("architecture");
    let tests = { faults: context.get("faults"), patterns: context.get("patterns") };
    const isFilled = tests.patterns.fill === fill;
    const filler = inTurn(fillersFor(fill, context.hooks.fillPattern, model.inputs, architecture));
    const refills = !isFilled && (filler || relax);
    const hasModes = tests.patterns.patterns.some(({ mode }) => mode !== undefined);
    if (hasModes && (isFilled || fill === "random") && !relax) return tests;
    if (hasModes || (refills && (tests.faults.further || context.hooks.limitPatterns.isUsed()))) {
      throw new DftError("cannot-refill", {
        message:
          "these patterns were chosen by simulating them as they are, and cannot be filled anew.",
        hint: "Set `fill` on `generate-patterns`.",
      });
    }

    if (refills) {
      tests = await refill(model, tests, filler ?? ((_, original) => original), context);
      context.metrics(testMetrics(tests.faults, tests.patterns));
    }
    const cares = tests.patterns.patterns.flatMap(
      ({ care }) => care?.reduce((sum, bit) => sum + bit, 0) ?? [],
    );
    if (cares.length > 0) context.metrics({ careBits: cares.reduce((sum, count) => sum + count) });
    if (architecture.cells.length > 0)
      context.metrics({ shiftTransitions: shiftTransitions(tests.patterns, architecture) });
    return tests;
  },
});
