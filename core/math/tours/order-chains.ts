import { addToGroup } from "../group-by.js";
import { Random } from "../random.js";
import { chainsCost, lengthRule, neighboursAmong, type ChainProblem } from "./chain-problem.js";
import { cutTour, entryCost, exitCost, joinLegs, legsOf, type Leg } from "./legs.js";
import type { TourProblem } from "./problem.js";
import { solveTour, usualKicks } from "./solve.js";
import { trade } from "./trade.js";
import { weighLeg } from "./weigh.js";

export interface ChainSearch {
  readonly seed: number;
  /** Scales the number of kicks; 1 is the usual. */
  readonly effort: number;
  readonly progress?: (done: number, total: number) => Promise<void>;
}

/** Each pass over all nodes gets this share of the kicks of a single tour. */
const KICK_SHARE = 0.25;
/** Annealing moves tried for each node, and for all of them. */
const TRIALS_PER_NODE = 1000;
const MAXIMUM_TRIALS = 4_000_000;
/** Rounds of trading: as many as keep nodes × rounds within the first figure, up to the second. */
const NODE_ROUNDS = 50_000;
const MAXIMUM_ROUNDS = 12;
/** So few nodes have every pair priced, which finds the way when most hops are forbidden. */
const FEW_NODES = 1000;
/** With more nodes, the few kicks that would fall to each leg cost much and gain next to nothing. */
const MANY_NODES = 50_000;
/** Among more legs than this, one hop saved is not worth a second search. */
const FEW_LEGS = 16;

function tourThrough(
  problem: ChainProblem,
  nodes: readonly number[],
  neighbours = neighboursAmong(problem, nodes),
): TourProblem {
  const { hop, symmetric } = problem;
  const allPairs = !symmetric && nodes.length * problem.points.length <= FEW_NODES ** 2;
  return {
    size: nodes.length,
    symmetric,
    cost: (from, to) => hop(nodes[from], nodes[to]),
    neighbours: allPairs ? undefined : neighbours,
  };
}

/** Improves the order within a leg, between whatever stands before and after it. */
function polish(problem: ChainProblem, leg: Leg, seed: number, kicks: number): void {
  const { nodes } = leg;
  const ends = {
    first: (index: number) => entryCost(problem, leg, nodes[index]),
    last: (index: number) => exitCost(problem, leg, nodes[index]),
  };
  const initial = Array.from(nodes.keys());
  const order = solveTour({ ...tourThrough(problem, nodes), ends }, { seed, kicks, initial });
  leg.nodes = Array.from(order, (index) => nodes[index]);
}

/**
 * One tour through each pool is cut into its legs; then legs are improved between their ends, and
 * chains trade nodes, in turn.
 */
async function orderByHops(
  problem: ChainProblem,
  { seed, effort, progress }: ChainSearch,
): Promise<number[][]> {
  const size = problem.points.length;
  const kicksPerNode = (effort * KICK_SHARE * usualKicks(size)) / size;
  const rounds = Math.min(MAXIMUM_ROUNDS, Math.ceil(NODE_ROUNDS / size));
  const allows = lengthRule(problem);
  let legs = legsOf(problem, problem.chains);

  const pools = new Map<number, Leg[]>();
  for (const leg of legs) {
    const pool = problem.pool[leg.nodes[0]];
    addToGroup(pools, pool, leg);
  }
  const near = problem.points.map((): number[] => []);
  for (const ofPool of pools.values()) {
    await progress?.(0, rounds + 1);
    const nodes = ofPool.flatMap((leg) => leg.nodes);
    const neighbours = neighboursAmong(problem, nodes);
    const lists = nodes.map((_, index) => [...new Set(neighbours(index))]);
    lists.forEach((list, index) => (near[nodes[index]] = list.map((other) => nodes[other])));
    const kicks = Math.round(kicksPerNode * nodes.length);
    const whole = tourThrough(problem, nodes, (index) => lists[index]);
    const tours = [solveTour(whole, { seed, kicks })];
    // A closed tour passes twice through the middle of clusters in a row, which a path need not.
    if (ofPool.length > 1 && ofPool.length <= FEW_LEGS) {
      const path = { ...whole, ends: { first: () => 0, last: () => 0 } };
      tours.push(solveTour(path, { seed, kicks: kicks >> 2, initial: tours[0] }));
    }
    cutTour(
      problem,
      ofPool,
      tours.map((tour) => Array.from(tour, (index) => nodes[index])),
      allows,
    );
  }

  let changed = new Set(problem.chains.keys());
  for (let round = 0; changed.size > 0; round++) {
    for (const leg of legs) {
      await progress?.(round + 1, rounds + 1);
      const kicks = Math.round((kicksPerNode * leg.nodes.length) / (round + 1) ** 2);
      if (changed.has(leg.chain)) polish(problem, leg, seed + round, size > MANY_NODES ? 0 : kicks);
    }
    const traded = trade(problem, joinLegs(legs), near);
    legs = legsOf(problem, traded.chains);
    changed = round + 1 < rounds ? traded.changed : new Set();
  }
  const chains = joinLegs(legs);
  const better = chainsCost(problem, chains) < chainsCost(problem, problem.chains);
  return better ? chains : problem.chains.map((nodes) => [...nodes]);
}

/**
 * Chooses which nodes each chain has and in what order. The result may still hold a forbidden hop.
 */
export async function orderChains(problem: ChainProblem, search: ChainSearch): Promise<number[][]> {
  const { hop, carried, points, chains } = problem;
  if (points.length === 0) return [];
  if (!carried) return orderByHops(problem, search);
  // First every hop counts as lying in the middle of its chain, and then where it really lies.
  const middle = points.length / chains.length / 2;
  const averaged = {
    ...problem,
    hop: (from: number, to: number) => hop(from, to) + middle * carried(from, to),
  };
  const legs = legsOf(problem, await orderByHops(averaged, search));
  const trials = Math.min(TRIALS_PER_NODE, MAXIMUM_TRIALS / points.length);
  const random = new Random(search.seed);
  let offset = 0;
  for (const [index, leg] of legs.entries()) {
    await search.progress?.(index, legs.length);
    offset = leg.before ? offset + leg.before.nodes.length : 0;
    weighLeg(problem, carried, leg, offset, trials * leg.nodes.length, random);
  }
  return joinLegs(legs);
}
