import {
  EFFORT_OPTION,
  FILL_OPTION,
  fillersFor,
  generateForModel,
  generateForModes,
  gradeModes,
  inTurn,
  modesOf,
  NEEDS_FULL_SCAN,
  needsSimulation,
  patternSetOf,
  scheduleModes,
  testMetrics,
} from "scanloom/sdk/atpg";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";

export default definePlugin({
  name: "generate-patterns",
  kind: "generator",
  summary:
    "Generate a compact test for every fault that has one, and prove that the others have none.",
  options: optionsOf({
    effort: EFFORT_OPTION,
    fill: FILL_OPTION,
  }),
  needs: ["netlist", "architecture", "testModel"],
  uses: ["modes"],
  provides: ["faults", "patterns"],
  decides: ["patterns"],
  refuses: NEEDS_FULL_SCAN,
  async run(context, options) {
    const model = context.get("testModel");
    const modes = modesOf(context);
    // Scripts that come without their program, as from a test description, still count.
    const hasScripts = modes.some(({ script }) => script) && !context.find("program");
    if (hasScripts && modes[0].script) {
      const patterns = patternSetOf(model, []);
      return { patterns, faults: await gradeModes(context, scheduleModes(context, patterns)) };
    }
    if (hasScripts || needsSimulation(context, model)) {
      const { patterns, claims } = await generateForModes(context, options);
      return {
        patterns,
        faults: await gradeModes(context, scheduleModes(context, patterns), claims),
      };
    }
    const { effort, fill } = options;
    const filler = inTurn(
      fillersFor(fill, context.hooks.fillPattern, model.inputs, context.get("architecture")),
    );
    const { faults, patterns } = await generateForModel(model, effort, context, filler);
    context.metrics(testMetrics(faults, patterns));
    return { faults, patterns: filler ? { ...patterns, fill } : patterns };
  },
});
