/** Looks for the order that allows the most pairs within a budget of wire. */
import { manhattan } from "scanloom/sdk/layout";
import type { PairSet } from "../ordering/conflicts.js";
import { judged, shortestOrder } from "../ordering/orders.js";
import type { Order, OrderProblem, Orders } from "../ordering/orders.js";
import { growFragments, stitch } from "./fragments.js";

/** The price falls by this step until an order fits the budget, and is then bisected. */
const PRICE_TRIALS = 7;
const PRICE_STEP = 16;

export async function chooseOrder(problem: OrderProblem, wireBudget: number): Promise<Orders> {
  const { points, conflicts, shortest } = problem;
  const start = shortestOrder(problem);
  const tried = [start];
  const fits = (order: Order): boolean => order.wireUm <= wireBudget * start.wireUm;
  const best = (): Order =>
    tried.filter(fits).reduce((a, b) => ((b.weight - a.weight || a.wireUm - b.wireUm) > 0 ? b : a));
  const all = conflicts.everyPair();
  const total = conflicts.weightOfSet(all);
  if (start.weight === total || wireBudget === 1) return { tried, best: start };

  /** Hops cost their length, and `priceUm` for each unit of weight of `pairs` that they rule out. */
  async function priced(from: Order, pairs: PairSet, priceUm: number): Promise<Order> {
    const hop = (one: number, other: number): number =>
      manhattan(points[one], points[other]) +
      (from.dummies.has(one) ? 0 : priceUm * conflicts.weightOf(one, other, pairs));
    return judged(problem, from.method, await problem.improve(from.chains, hop), from.dummies);
  }
  /** The third phase: the shortest order over the hops that keep every pair allowed so far. */
  const shortened = (from: Order): Promise<Order> =>
    priced(from, from.pairs, start.wireUm / conflicts.lightest);

  const fragments = growFragments(shortest.flat(), points, conflicts, problem.dummies).map((leg) =>
    stitch(leg, points, problem.seed),
  );
  const dummies = new Set(fragments.flatMap((leg) => leg.slice(0, -1).map((each) => each.at(-1)!)));
  let leg = 0;
  const joined = shortest.map((legs) => legs.flatMap(() => fragments[leg++].flat()));
  const greedy = await shortened(judged(problem, "three phases", joined, dummies));
  tried.push(greedy);

  // The greedy phase gives pairs up for good, and knows no budget. Pricing each conflict wins
  // pairs back, and a lower price trades them for wire.
  let priceUm = start.wireUm / Math.sqrt(points.length) / conflicts.lightest;
  let [fitting, exceeding] = [0, Infinity];
  for (let trial = 0; trial < PRICE_TRIALS && best().weight < total; trial++) {
    const order = await shortened(
      await priced({ ...greedy, method: "priced conflicts" }, all, priceUm),
    );
    tried.push(order);
    if (fits(order)) fitting = priceUm;
    else exceeding = priceUm;
    if (exceeding === Infinity) break;
    priceUm = fitting > 0 ? Math.sqrt(fitting * exceeding) : priceUm / PRICE_STEP;
  }
  return { tried, best: best() };
}
