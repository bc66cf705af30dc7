import { placedDesignOf, planOf, startingChains } from "scanloom/sdk/chains";
import { CHAIN_OPTIONS } from "scanloom/sdk/hardware";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { Selector, SELECTOR_OPTIONS } from "scanloom/sdk/selection";
import { Channels } from "../channels.js";
import { retour } from "./retour.js";
import { growChain } from "./select-and-chain.js";

export default definePlugin({
  name: "select-layout",
  kind: "selector",
  summary: "Choose and chain flip-flops together, through routing channels that have room.",
  options: optionsOf({
    ...SELECTOR_OPTIONS,
    ...CHAIN_OPTIONS,
    alpha: {
      type: "number",
      minimum: 0,
      default: 1,
      description: "How much room in a channel counts against the cycles that a flip-flop breaks.",
    },
  }),
  needs: ["netlist", "rules", "layout"],
  provides: ["selection", "partialScan", "scanPlan"],
  decides: ["choice of flip-flops", "chain order"],
  async run(context, options) {
    const selector = new Selector(context, options);
    const channels = new Channels(placedDesignOf(context));
    const spots = channels.spotsOf(selector.graph.instances.map((instance) => ({ instance })));
    const grow = (required: ReadonlySet<number>): Promise<number[]> =>
      growChain({ ...selector, required }, channels, spots, options.alpha, context.progress);
    let chain = await grow(selector.required);
    const { scanned } = selector.limited({ scanned: new Set(chain) });
    if (scanned.size > chain.length) chain = await grow(scanned);
    const { selection, partialScan } = selector.finish({ scanned }, { test: "sequential" });
    const elements = retour(chain, channels, spots, context.seed).map(
      (vertex) => selector.elements[vertex]!,
    );
    const scanPlan = planOf(startingChains({ ...selection, elements }, options));
    return { selection, partialScan, scanPlan };
  },
});
