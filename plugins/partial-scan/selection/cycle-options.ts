import { optionsOf } from "scanloom/sdk/plugin";
import { SELECTOR_OPTIONS } from "scanloom/sdk/selection";

/** The options of a selector that starts from the fewest flip-flops that break the cycles. */
export const CYCLE_OPTIONS = optionsOf({
  ...SELECTOR_OPTIONS,
  nodeLimit: {
    type: "integer",
    minimum: 0,
    default: 500,
    description:
      "Bounds the search for the smallest set; with 0 it is reductions and a greedy choice.",
  },
});
