import { CHAINER_OPTIONS, chainPorts, placedDesignOf, planChains } from "scanloom/sdk/chains";
import { centresUm, distanceCosts, portDistanceUm } from "scanloom/sdk/layout";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import type { ScanPlan } from "scanloom/sdk/test";
import { Activity, exitPinOf } from "./activity.js";
import { activityCubes } from "./trial.js";

/** How many prices of a transition are tried, and the step between them until one is too high. */
const TRIALS = 6;
const PRICE_STEP = 4;
/** Cost is no longer mostly distance, so more near flip-flops are looked at. */
const BREADTH = 32;

export default definePlugin({
  name: "chain-power",
  kind: "chainer",
  summary: "Make balanced chains with the fewest weighted shift transitions within a wire budget.",
  options: optionsOf({
    ...CHAINER_OPTIONS.properties,
    wireBudget: {
      type: "number",
      minimum: 1,
      default: 1.5,
      description: "The most scan wire, as a multiple of that of `chain-wirelength`.",
    },
  }),
  needs: ["netlist", "layout", "rules", "selection"],
  provides: ["scanPlan"],
  decides: ["chain order"],
  async run(context, options) {
    const design = placedDesignOf(context);
    const { elements } = context.get("selection");
    const distances = distanceCosts(centresUm(design, elements));
    const shortest = await planChains(context, options, distances);
    if (elements.length < 2) return { scanPlan: shortest };
    const activity = new Activity(design.netlist, elements, await activityCubes(context));
    const ports = chainPorts(context, options, shortest.chains.length);
    const indexOf = new Map(elements.map((element, index) => [element, index]));
    const judge = (plan: ScanPlan): { plan: ScanPlan; wireUm: number; transitions: number } => {
      let [wireUm, transitions] = [0, 0];
      plan.chains.forEach((members, index) => {
        const chain = members.map((element) => indexOf.get(element)!);
        const { scanIn, scanOut } = ports[index];
        wireUm += portDistanceUm(design.layout, scanIn, distances.points[chain[0]]);
        wireUm += portDistanceUm(design.layout, scanOut, distances.points[chain.at(-1)!]);
        for (let at = 1; at < chain.length; at++) wireUm += distances.hop(chain[at - 1], chain[at]);
        transitions += activity.ofChain(chain);
      });
      return { plan, wireUm, transitions };
    };

    // Search for the highest price of a transition, in microns, at which the wire stays in budget.
    const start = judge(shortest);
    let best = start;
    let [price, fits, exceeds] = [(4 * start.wireUm) / start.transitions, 0, Infinity];
    for (let trial = 0; trial < TRIALS && price < Infinity && price > 0; trial++) {
      const carried = (from: number, to: number): number => price * activity.between(from, to);
      const costs = { ...distances, symmetric: activity.symmetric, breadth: BREADTH, carried };
      const effort = options.effort === "high" ? "normal" : "low";
      const tried = judge(await planChains(context, { ...options, effort }, costs));
      if (tried.wireUm > options.wireBudget * start.wireUm) exceeds = price;
      else [fits, best] = [price, tried.transitions < best.transitions ? tried : best];
      if (fits > 0 && exceeds < Infinity) price = Math.sqrt(fits * exceeds);
      else price *= fits > 0 ? PRICE_STEP : 1 / PRICE_STEP;
    }
    const chains = best.plan.chains.map((chain) =>
      chain.map((element) => ({ ...element, outPin: exitPinOf(design.netlist, element) })),
    );
    return { scanPlan: { chains } };
  },
});
