/** Several chains to be ordered at once, in terms that know nothing of netlists. */
import type { Point } from "../point.js";
import { sumOf } from "../sums.js";
import { PointTree } from "./point-tree.js";

/** What a way of ordering has to say: the costs between nodes, which are numbered from 0. */
export interface HopCosts {
  /** `Infinity` forbids the hop. */
  readonly hop: (from: number, to: number) => number;
  readonly symmetric: boolean;
  /** Where each node is entered. Hops are looked for among nodes near each other. */
  readonly points: readonly Point[];
  /** Further places that a hop from this node may start at, such as along its net. */
  readonly reach?: (from: number) => readonly Point[];
  /** How many near nodes to price for each; raise it when cost is not mostly distance. */
  readonly breadth?: number;
  /** A further cost of a hop, paid once for each node up to it: what shifts in passes them all. */
  readonly carried?: (from: number, to: number) => number;
}

export interface ChainProblem extends HopCosts {
  /**
   * Valid chains to start from. Each run of nodes of one pool is a leg. The result has the same
   * legs in the same order, and no chain longer or shorter than these are.
   */
  readonly chains: readonly (readonly number[])[];
  /** Only nodes of one pool take each other's places. A node alone in its pool stays put. */
  readonly pool: ArrayLike<number>;
  readonly bits: ArrayLike<number>;
  /** Every leg keeps its own number of bits. */
  readonly keepLengths?: boolean;
  /** The costs of starting and ending a chain at a node. */
  readonly enter: (chain: number, node: number) => number;
  readonly leave: (chain: number, node: number) => number;
}

/** Stands for a chain's port, where a node is expected. */
export const PORT = -1;

/** Stands for `Infinity` where costs are subtracted. */
const PROHIBITIVE = 1e9;
const DEFAULT_BREADTH = 6;
const NEAR_EACH_REACH = 4;

/** The cost between two neighbours on a chain, either of which may be the `PORT`; always finite. */
export function linkCost(problem: ChainProblem, chain: number, from: number, to: number): number {
  if (from === PORT) return to === PORT ? 0 : problem.enter(chain, to);
  return to === PORT ? problem.leave(chain, from) : Math.min(PROHIBITIVE, problem.hop(from, to));
}

export function chainsCost(problem: ChainProblem, chains: readonly (readonly number[])[]): number {
  let total = 0;
  chains.forEach((nodes, chain) => {
    for (let at = 0; at <= nodes.length; at++) {
      total += linkCost(problem, chain, nodes[at - 1] ?? PORT, nodes[at] ?? PORT);
    }
  });
  return total;
}

export function bitsOf({ bits }: ChainProblem, nodes: readonly number[]): number {
  return sumOf(nodes, (node) => bits[node]);
}

/** A test of whether a chain may have so many bits. */
export function lengthRule(problem: ChainProblem): (chain: number, bits: number) => boolean {
  const lengths = problem.chains.map((nodes) => bitsOf(problem, nodes));
  if (problem.keepLengths) return (chain, bits) => bits === lengths[chain];
  const shortest = lengths.reduce((a, b) => Math.min(a, b), Infinity);
  const longest = lengths.reduce((a, b) => Math.max(a, b), 0);
  return (_, bits) => bits >= shortest && bits <= longest;
}

/** The likely successors of each of some nodes. Both are given as indexes into `nodes`. */
export function neighboursAmong(
  { points, reach, breadth = DEFAULT_BREADTH }: HopCosts,
  nodes: readonly number[],
): (index: number) => number[] {
  const tree = new PointTree(nodes.map((node) => points[node]));
  return (index) => {
    const found = tree.around(points[nodes[index]], breadth + 1);
    for (const point of reach?.(nodes[index]) ?? []) {
      found.push(...tree.nearest(point, NEAR_EACH_REACH));
    }
    return found;
  };
}
