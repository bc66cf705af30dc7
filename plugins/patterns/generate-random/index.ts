import { PatternBuilder, patternSetOf } from "scanloom/sdk/atpg";
import { Random } from "scanloom/sdk/math";
import { definePlugin, DftError, optionsOf } from "scanloom/sdk/plugin";

/** Every pattern is kept with its response, at a byte for each value. */
const MAXIMUM_VALUES = 4e9;

export default definePlugin({
  name: "generate-random",
  kind: "generator",
  summary:
    "Make pseudo-random patterns, changed where needed so that no clocks race and no drivers contend.",
  options: optionsOf({
    count: {
      type: "integer",
      minimum: 1,
      maximum: 1_000_000,
      default: 1000,
      description: "How many.",
    },
  }),
  needs: ["testModel"],
  provides: ["patterns"],
  decides: ["patterns"],
  refuses: { compression: "loads every scan cell by itself" },
  run(context, { count }) {
    const model = context.get("testModel");
    const width = model.inputs.length + model.outputs.length;
    if (count * width > MAXIMUM_VALUES) {
      throw new DftError("bad-option", {
        message: `${count} random patterns of ${width} values each would take more than 4 GB.`,
        hint: `Ask for at most ${Math.floor(MAXIMUM_VALUES / width)}.`,
      });
    }
    const rows = new Random(context.seed).patterns(count, model.inputs.length);
    if (model.problem.legal < 0) return { patterns: patternSetOf(model, rows) };
    const builder = new PatternBuilder(model.problem);
    return {
      patterns: patternSetOf(
        model,
        rows.flatMap((row) => (builder.start(row) ? [builder.pattern()] : [])),
      ),
    };
  },
});
