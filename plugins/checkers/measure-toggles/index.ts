import { buildCycleModel } from "scanloom/sdk/circuit";
import { definePlugin } from "scanloom/sdk/plugin";
import { togglesPerCycle } from "scanloom/sdk/simulation";

export default definePlugin({
  name: "measure-toggles",
  kind: "checker",
  summary:
    "Count the flip-flops that change in a mean cycle of the program, as a measure of power.",
  needs: ["netlist", "architecture", "program"],
  async run(context) {
    const model = buildCycleModel(context.get("netlist"), context.get("architecture").protocol);
    const toggles = await togglesPerCycle(model, context.get("program"), context.progress);
    context.metrics({ togglesPerCycle: Number(toggles.toFixed(2)) });
  },
});
