import { EFFORT_OPTION } from "../../../core/compute/atpg/effort.js";
import { scannable } from "../../../core/compute/scan/scannable.js";
import { insertScan } from "../../../core/compute/scan/insert-chains.js";
import { generateForModel } from "../../../core/compute/test-model/generate.js";
import { buildTestModel } from "../../../core/compute/test-model/test-model.js";
import { definePlugin } from "../../../core/engine/plugin.js";
import { longestChain } from "../../../core/model/architecture.js";
import { NetlistEditor } from "../../../core/model/netlist-editor.js";

export default definePlugin({
  name: "model-baseline",
  kind: "generator",
  summary: "Work out compacted full scan on one chain, to compare another method with.",
  options: { type: "object", additionalProperties: false, properties: { effort: EFFORT_OPTION } },
  needs: ["netlist", "library", "rules"],
  provides: ["baseline"],
  async run(context, { effort }) {
    const original = context.get("netlist");
    const rules = context.get("rules");
    const chain = scannable(original, rules).elements.toSorted(
      (a, b) => Number(b.trailing) - Number(a.trailing) || a.clock.localeCompare(b.clock, "en"),
    );
    const names = new NetlistEditor(original);
    const { netlist, architecture } = insertScan(
      original,
      context.get("library"),
      rules.protocol,
      { chains: chain.length > 0 ? [chain] : [] },
      {
        scanEnable: names.uniqueName("baseline_enable"),
        scanIn: [names.uniqueName("baseline_in")],
        scanOut: [names.uniqueName("baseline_out")],
        scanCells: ["*"],
      },
    );
    const model = buildTestModel(netlist, architecture, "none");
    const { faults, patterns: set } = await generateForModel(model, effort, context);
    const [patterns, scanFlipFlops] = [set.patterns.length, longestChain(architecture)];
    const cycles = (patterns + 1) * scanFlipFlops + patterns;
    context.metrics({ baselineCycles: cycles, baselinePatterns: patterns });
    return { baseline: { original, netlist, faults, patterns, scanFlipFlops, cycles } };
  },
});
