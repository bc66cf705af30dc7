/**
 * The first two phases of Gupta, Kahng, Măndoiu and Sharma, "Layout-Aware Scan Chain Synthesis for
 * Improved Path Delay Fault Coverage": greedy fragments, and a tour through them.
 */
import { PointTree, solveTour } from "scanloom/sdk/chains";
import { manhattan } from "scanloom/sdk/layout";
import { sumOf, type Point } from "scanloom/sdk/math";
import type { Conflicts } from "../ordering/conflicts.js";

/** The paper's α, T and f: a hop is looked at once α · length / mean + conflicts is below T. */
const LENGTH_WEIGHT = 2;
const FIRST_THRESHOLD = 1.4;
const GROWTH = 1.2;
/** In place of all hops, those to this many of the nearest free heads. */
const NEAR_HEADS = 24;
const KICKS_PER_FRAGMENT = 2;

interface Hop {
  readonly from: number;
  readonly to: number;
  readonly length: number;
  weight: number;
}

/** The mean distance between two of the points, from a sample that is spread over all of them. */
function meanDistance(points: readonly Point[]): number {
  const opposite = (at: number): Point => points[(at * 7919 + 1) % points.length];
  return sumOf(points, (point, at) => manhattan(point, opposite(at))) / points.length || 1;
}

/**
 * Joins the nodes of each leg into fragments, `spare` more than there are legs, by hops that lose
 * few pairs and are short. Returns the fragments of each leg.
 */
export function growFragments(
  legs: readonly (readonly number[])[],
  points: readonly Point[],
  conflicts: Conflicts,
  spare: number,
): number[][][] {
  const next = new Int32Array(points.length).fill(-1);
  const entered = new Uint8Array(points.length);
  /** For the first and last node of a fragment: the other of the two. */
  const otherEnd = Int32Array.from(points.keys());
  const isOpen = ({ from, to }: Hop): boolean =>
    next[from] < 0 && !entered[to] && otherEnd[from] !== to;
  const alive = conflicts.everyPair();
  const mean = meanDistance(points);
  let wanted = legs.reduce((sum, leg) => sum + leg.length - 1, 0) - spare;
  for (let threshold = FIRST_THRESHOLD; wanted > 0; threshold *= GROWTH) {
    let hops = legs.flatMap((leg) => {
      const heads = leg.filter((node) => !entered[node]);
      const index = new PointTree(heads.map((node) => points[node]));
      return leg
        .filter((node) => next[node] < 0)
        .flatMap((from) =>
          index.nearest(points[from], NEAR_HEADS).map((near): Hop => {
            const to = heads[near];
            const length = manhattan(points[from], points[to]);
            return { from, to, length, weight: conflicts.weightOf(from, to, alive) };
          }),
        )
        .filter(({ length, weight }) => (LENGTH_WEIGHT * length) / mean + weight < threshold);
    });
    while (hops.length > 0 && wanted > 0) {
      hops.sort((a, b) => a.weight - b.weight || a.length - b.length);
      for (const hop of hops) {
        if (!isOpen(hop) || wanted === 0) continue;
        const [head, tail] = [otherEnd[hop.from], otherEnd[hop.to]];
        otherEnd[head] = tail;
        otherEnd[tail] = head;
        next[hop.from] = hop.to;
        entered[hop.to] = 1;
        wanted--;
        if (hop.weight === 0) continue;
        // Losing pairs makes other hops cheaper, so they are weighed and sorted anew.
        conflicts.drop(hop.from, hop.to, alive);
        break;
      }
      hops = hops.filter(isOpen);
      for (const hop of hops) hop.weight = conflicts.weightOf(hop.from, hop.to, alive);
    }
  }
  return legs.map((leg) =>
    leg
      .filter((node) => !entered[node])
      .map((head) => {
        const fragment = [head];
        for (let node = next[head]; node >= 0; node = next[node]) fragment.push(node);
        return fragment;
      }),
  );
}

/** The fragments in an order that takes little wire. */
export function stitch(
  fragments: readonly number[][],
  points: readonly Point[],
  seed: number,
): number[][] {
  const heads = fragments.map((fragment) => points[fragment[0]]);
  const tails = fragments.map((fragment) => points[fragment.at(-1)!]);
  const index = new PointTree(heads);
  const order = solveTour(
    {
      size: fragments.length,
      symmetric: false,
      cost: (from, to) => manhattan(tails[from], heads[to]),
      neighbours: (from) => index.around(tails[from], NEAR_HEADS),
      ends: { first: () => 0, last: () => 0 },
    },
    { seed, kicks: KICKS_PER_FRAGMENT * fragments.length },
  );
  return Array.from(order, (fragment) => fragments[fragment]);
}
