import { EFFORT_OPTION, generateForModel } from "scanloom/sdk/atpg";
import { buildTestModel, scannable } from "scanloom/sdk/circuit";
import { finishedNetlist, insertOneChain } from "scanloom/sdk/hardware";
import { fitsBetweenFixed } from "scanloom/sdk/layout";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { LAUNCH_OPTION } from "scanloom/sdk/test";

export default definePlugin({
  name: "model-baseline",
  kind: "generator",
  summary: "Work out compacted full scan on one chain, to compare another method with.",
  options: optionsOf({ effort: EFFORT_OPTION, launch: LAUNCH_OPTION }),
  needs: ["netlist", "library", "rules"],
  uses: ["faultModel"],
  provides: ["baseline"],
  async run(context, { effort, launch }) {
    const original = context.get("netlist");
    const rules = context.get("rules");
    const { elements } = scannable(original, rules);
    const library = context.get("library");
    const fits = fitsBetweenFixed(original, context.find("layout"), context.find("geometry"));
    const { netlist: bare, architecture } = insertOneChain(
      original,
      library,
      rules.protocol,
      elements,
      fits,
    );
    const { netlist } = finishedNetlist(context, bare, architecture.protocol);
    const model = buildTestModel(netlist, architecture, context.find("faultModel"), launch);
    const { faults, patterns: set } = await generateForModel(model, effort, context);
    const patterns = set.patterns.length;
    // Chains that the design has already count as parts of the one chain.
    const scanFlipFlops = architecture.cells.filter(({ kind }) => kind !== "lockup").length;
    const cycles = (patterns + 1) * scanFlipFlops + patterns * (model.launch === "none" ? 1 : 2);
    context.metrics({ baselineCycles: cycles, baselinePatterns: patterns });
    const test = { architecture, patterns: set };
    return { baseline: { original, netlist, faults, cycles, test } };
  },
});
