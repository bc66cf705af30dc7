import { CHAINER_OPTIONS } from "scanloom/sdk/chains";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import type { OrderProblem, Orders } from "../ordering/orders.js";
import { DUMMIES_OPTION, planForPairs } from "../ordering/plan.js";
import { chooseOrder } from "./order.js";

export default definePlugin({
  name: "chain-delay",
  kind: "chainer",
  summary:
    "Make short, balanced chains on which a shift launches as many path-delay tests as it can.",
  options: optionsOf({
    ...CHAINER_OPTIONS.properties,
    dummies: DUMMIES_OPTION,
    wireBudget: {
      type: "number",
      minimum: 1,
      default: 3,
      description:
        "The most scan wire, as a multiple of that of `chain-wirelength`; 1 keeps that order.",
    },
  }),
  needs: ["netlist", "layout", "selection", "delayTests"],
  provides: ["scanPlan"],
  decides: ["chain order"],
  async run(context, options) {
    const choose = (problem: OrderProblem): Promise<Orders> =>
      chooseOrder(problem, options.wireBudget);
    return { scanPlan: await planForPairs(context, options, choose) };
  },
});
