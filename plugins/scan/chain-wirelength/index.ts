import { CHAINER_OPTIONS, placedDesignOf, planChains } from "scanloom/sdk/chains";
import { centresUm, distanceCosts } from "scanloom/sdk/layout";
import { definePlugin } from "scanloom/sdk/plugin";

export default definePlugin({
  name: "chain-wirelength",
  kind: "chainer",
  summary: "Make balanced chains with the least distance from flip-flop to flip-flop.",
  options: CHAINER_OPTIONS,
  needs: ["netlist", "layout", "selection"],
  provides: ["scanPlan"],
  decides: ["chain order"],
  async run(context, options) {
    const centres = centresUm(placedDesignOf(context), context.get("selection").elements);
    return { scanPlan: await planChains(context, options, distanceCosts(centres)) };
  },
});
