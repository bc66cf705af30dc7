/**
 * Flow II of Gupta, Kahng, Măndoiu and Sharma, "Layout-Aware Scan Chain Synthesis for Improved Path
 * Delay Fault Coverage": a tour on which a hop costs 1 if it rules out any pair, and else nothing.
 */
import { CHAINER_OPTIONS } from "scanloom/sdk/chains";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { judged, shortestOrder, type OrderProblem, type Orders } from "../ordering/orders.js";
import { DUMMIES_OPTION, planForPairs } from "../ordering/plan.js";

async function fewestConflicts(problem: OrderProblem): Promise<Orders> {
  const { conflicts } = problem;
  const all = conflicts.everyPair();
  const chains = await problem.blindly((from, to) => Number(conflicts.weightOf(from, to, all) > 0));
  const worstFirst = chains
    .flatMap((chain) =>
      chain
        .slice(1)
        .map((to, at) => ({ from: chain[at], weight: conflicts.weightOf(chain[at], to, all) })),
    )
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight);
  const dummies = new Set(worstFirst.slice(0, problem.dummies).map(({ from }) => from));
  const best = judged(problem, "fewest conflicts", chains, dummies);
  return { tried: [shortestOrder(problem), best], best };
}

export default definePlugin({
  name: "chain-coverage",
  kind: "chainer",
  summary:
    "Make balanced chains with the fewest hops that rule out a path-delay test, however long.",
  options: optionsOf({ ...CHAINER_OPTIONS.properties, dummies: DUMMIES_OPTION }),
  needs: ["netlist", "layout", "selection", "delayTests"],
  provides: ["scanPlan"],
  decides: ["chain order"],
  run: async (context, options) => ({
    scanPlan: await planForPairs(context, options, fewestConflicts),
  }),
});
