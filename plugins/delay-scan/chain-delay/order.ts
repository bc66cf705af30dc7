/** Looks for the order that allows the most pairs within a budget of wire. */
import { manhattan } from "scanloom/sdk/layout";
import type { Point } from "scanloom/sdk/math";
import type { Conflicts, PairSet } from "./conflicts.js";
import { growFragments, stitch } from "./fragments.js";

type Chains = readonly (readonly number[])[];

export interface Wiring {
  readonly points: readonly Point[];
  /** The chains of least wire, each cut into legs whose nodes may take each other's places. */
  readonly shortest: readonly Chains[];
  wireUm(chains: Chains): number;
  /** Chains that cost no more than those given. */
  improve(chains: Chains, hop: (from: number, to: number) => number): Promise<Chains>;
}

interface OrderProblem extends Wiring {
  readonly conflicts: Conflicts;
  readonly dummies: number;
  readonly wireBudget: number;
  readonly seed: number;
}

export interface Order {
  readonly method: string;
  readonly chains: Chains;
  /** The nodes that a dummy flip-flop would follow. */
  readonly dummies: ReadonlySet<number>;
  readonly pairs: PairSet;
  readonly weight: number;
  readonly wireUm: number;
}

/** Every order tried, the shortest first, and the best of them. */
export type Orders = { readonly tried: readonly Order[]; readonly best: Order };

/** The price falls by this step until an order fits the budget, and is then bisected. */
const PRICE_TRIALS = 7;
const PRICE_STEP = 16;

export async function chooseOrder(problem: OrderProblem): Promise<Orders> {
  const { points, conflicts, shortest } = problem;

  function judge(method: string, chains: Chains, dummies: ReadonlySet<number>): Order {
    const pairs = conflicts.allowedBy(chains, dummies);
    const weight = conflicts.weightOfSet(pairs);
    return { method, chains, dummies, pairs, weight, wireUm: problem.wireUm(chains) };
  }
  const plain = shortest.map((legs) => legs.flat());
  const start = judge("shortest", plain, new Set());
  const tried = [start];
  const fits = (order: Order): boolean => order.wireUm <= problem.wireBudget * start.wireUm;
  const best = (): Order =>
    tried.filter(fits).reduce((a, b) => ((b.weight - a.weight || a.wireUm - b.wireUm) > 0 ? b : a));
  const all = conflicts.everyPair();
  const total = conflicts.weightOfSet(all);
  if (start.weight === total || problem.wireBudget === 1) return { tried, best: start };

  /** Hops cost their length, and `priceUm` for each unit of weight of `pairs` that they rule out. */
  async function priced(from: Order, pairs: PairSet, priceUm: number): Promise<Order> {
    const hop = (one: number, other: number): number =>
      manhattan(points[one], points[other]) +
      (from.dummies.has(one) ? 0 : priceUm * conflicts.weightOf(one, other, pairs));
    return judge(from.method, await problem.improve(from.chains, hop), from.dummies);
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
  const greedy = await shortened(judge("three phases", joined, dummies));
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
