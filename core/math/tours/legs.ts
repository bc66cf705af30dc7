/** Shares out the nodes of each pool among its legs, by cutting up one tour through them all. */
import { addToGroup } from "../group-by.js";
import { bitsOf, linkCost, PORT, type ChainProblem } from "./chain-problem.js";

/** A run of one pool's nodes on a chain. */
export interface Leg {
  readonly chain: number;
  nodes: number[];
  before?: Leg;
  after?: Leg;
}

/** Bounds the work of trying every turn of a tour, and of pairing legs. */
const MAXIMUM_TRIALS = 500_000;
const LOOK_AHEAD = 64;

export function legsOf({ pool }: ChainProblem, chains: readonly (readonly number[])[]): Leg[] {
  const legs: Leg[] = [];
  chains.forEach((nodes, chain) => {
    let leg: Leg | undefined;
    for (const node of nodes) {
      if (!leg || pool[leg.nodes[0]] !== pool[node]) {
        leg = { chain, nodes: [], before: leg };
        if (leg.before) leg.before.after = leg;
        legs.push(leg);
      }
      leg.nodes.push(node);
    }
  });
  return legs;
}

export function joinLegs(legs: readonly Leg[]): number[][] {
  const chains: number[][] = [];
  for (const { chain, nodes } of legs) for (const node of nodes) (chains[chain] ??= []).push(node);
  return chains;
}

export function entryCost(problem: ChainProblem, leg: Leg, node: number): number {
  return linkCost(problem, leg.chain, leg.before?.nodes.at(-1) ?? PORT, node);
}

export function exitCost(problem: ChainProblem, leg: Leg, node: number): number {
  return linkCost(problem, leg.chain, node, leg.after?.nodes[0] ?? PORT);
}

/** The costs of entering and leaving the leg with this index at a node. */
interface EndCosts {
  entry(leg: number, node: number): number;
  exit(leg: number, node: number): number;
}

/** Turns a closed tour so that cutting it into these legs costs least. */
function bestTurn(
  problem: ChainProblem,
  legs: readonly Leg[],
  tour: readonly number[],
  ends: EndCosts,
): number[] {
  const { length } = tour;
  const turns = Math.min(length, Math.ceil(MAXIMUM_TRIALS / legs.length));
  let [least, best] = [Infinity, 0];
  for (let turn = 0; turn < turns; turn++) {
    let [cost, at] = [0, turn];
    legs.forEach(({ chain, nodes }, leg) => {
      cost += ends.entry(leg, tour[at % length]);
      at += nodes.length;
      const last = tour[(at - 1) % length];
      cost += ends.exit(leg, last) - linkCost(problem, chain, last, tour[at % length]);
    });
    if (cost < least) [least, best] = [cost, turn];
  }
  return tour.slice(best).concat(tour.slice(0, best));
}

/** Runs with exactly the legs' bits, reaching ahead for narrow nodes where a wide one overflows. */
function cutByBits(
  problem: ChainProblem,
  legs: readonly Leg[],
  tour: number[],
): number[][] | undefined {
  const runs: number[][] = [];
  let next = 0;
  for (const leg of legs) {
    const start = next;
    for (let room = bitsOf(problem, leg.nodes); room > 0; room -= problem.bits[tour[next++]]) {
      let fitting = next;
      while (problem.bits[tour[fitting]] > room) fitting++;
      if (fitting - next > LOOK_AHEAD || fitting === tour.length) return undefined;
      for (; fitting > next; fitting--) {
        [tour[fitting - 1], tour[fitting]] = [tour[fitting], tour[fitting - 1]];
      }
    }
    runs.push(tour.slice(start, next));
  }
  return runs;
}

/** Gives each leg as many nodes of each width as it had, which always works. */
function cutByWidths(
  { bits }: ChainProblem,
  legs: readonly Leg[],
  tour: readonly number[],
): number[][] {
  const places = new Map<number, number[]>();
  for (let index = legs.length - 1; index >= 0; index--) {
    for (const node of legs[index].nodes) {
      addToGroup(places, bits[node], index);
    }
  }
  const runs = legs.map((): number[] => []);
  for (const node of tour) runs[places.get(bits[node])!.pop()!].push(node);
  return runs;
}

/** What the ends of a run cost on a leg, in its better direction. */
function fitCost(problem: ChainProblem, leg: Leg, nodes: readonly number[]): number {
  const [first, last] = [nodes[0], nodes[nodes.length - 1]];
  return Math.min(
    entryCost(problem, leg, first) + exitCost(problem, leg, last),
    entryCost(problem, leg, last) + exitCost(problem, leg, first),
  );
}

/** Swaps the runs of one pool's legs while that brings them nearer to their ports and neighbours. */
function matchRuns(
  problem: ChainProblem,
  legs: readonly Leg[],
  allows: (chain: number, bits: number) => boolean,
): void {
  const bits = legs.map((leg) => bitsOf(problem, leg.nodes));
  const fit = (leg: Leg, { nodes }: Leg): number => fitCost(problem, leg, nodes);
  const takes = (leg: Leg, length: number): boolean =>
    !leg.before && !leg.after && allows(leg.chain, length);
  for (let trials = 0, changed = true; changed;) {
    changed = false;
    for (let one = 0; one < legs.length; one++) {
      for (let other = one + 1; other < legs.length; other++) {
        if (trials++ > MAXIMUM_TRIALS) return;
        const [a, b] = [legs[one], legs[other]];
        if (bits[one] !== bits[other] && !(takes(a, bits[other]) && takes(b, bits[one]))) continue;
        if (fit(a, b) + fit(b, a) >= fit(a, a) + fit(b, b) - 1e-6) continue;
        [a.nodes, b.nodes, bits[one], bits[other]] = [b.nodes, a.nodes, bits[other], bits[one]];
        changed = true;
      }
    }
  }
}

/**
 * Replaces the nodes of one pool's legs by runs of the best of some closed tours through them. Where
 * to cut depends on which leg gets which run, so two guesses are tried: the legs in order, and the
 * best leg for each end.
 */
export function cutTour(
  problem: ChainProblem,
  legs: readonly Leg[],
  tours: readonly (readonly number[])[],
  allows: (chain: number, bits: number) => boolean,
): void {
  const inOrder: EndCosts = {
    entry: (leg, node) => entryCost(problem, legs[leg], node),
    exit: (leg, node) => exitCost(problem, legs[leg], node),
  };
  const guesses = [inOrder];
  const [tour] = tours;
  if (legs.length > 1 && legs.length * tour.length <= MAXIMUM_TRIALS) {
    const leastOf = (cost: EndCosts["entry"]): Map<number, number> =>
      new Map(
        tour.map((node) => [
          node,
          legs.reduce((least, _, leg) => Math.min(least, cost(leg, node)), Infinity),
        ]),
      );
    const [entries, exits] = [leastOf(inOrder.entry), leastOf(inOrder.exit)];
    guesses.push({ entry: (_, node) => entries.get(node)!, exit: (_, node) => exits.get(node)! });
  }
  const cuts = tours
    .flatMap((each) => guesses.map((ends) => bestTurn(problem, legs, each, ends)))
    .map((turned) => cutByBits(problem, legs, turned) ?? cutByWidths(problem, legs, turned));
  const assign = (runs: readonly number[][]): void =>
    legs.forEach((leg, index) => (leg.nodes = runs[index]));
  const matched = cuts.map((runs) => {
    assign(runs);
    matchRuns(problem, legs, allows);
    let cost = 0;
    for (const leg of legs) {
      const { chain, nodes } = leg;
      cost += fitCost(problem, leg, nodes);
      for (let at = 1; at < nodes.length; at++)
        cost += linkCost(problem, chain, nodes[at - 1], nodes[at]);
    }
    return { cost, runs: legs.map((leg) => leg.nodes) };
  });
  assign(matched.reduce((best, each) => (each.cost < best.cost ? each : best)).runs);
}
