import { PointTree, type HopCosts } from "scanloom/sdk/chains";
import { assignSites } from "scanloom/sdk/timing";
import { conflicts, merged, type Needs } from "./cubes.js";

/** A flip-flop may take the depth of this many of its neighbours. */
const NEAR_DEPTHS = 24;
/** In conflicts: sharing a depth with a flip-flop that some fault needs at the other value. */
const BLOCKING_COST = 1000;

export interface Alignment {
  readonly costs: HopCosts;
  readonly needs: readonly Needs[];
  /** By flip-flop: those that some fault needs at the other value. */
  readonly opposed: readonly ReadonlySet<number>[];
  /** The conflicts that are worth a unit of wire. */
  readonly wirePrice: number;
}

/**
 * Puts a segment's flip-flops at the depths where they conflict least with the `others`, by a
 * minimum-weight matching. Each stays near the one whose place it takes, which keeps wires short.
 */
export function alignSegment(
  segment: readonly number[],
  others: readonly (readonly number[])[],
  { costs, needs, opposed, wirePrice }: Alignment,
): number[] {
  const groups = segment.map((_, depth) => others.flatMap((other) => other[depth] ?? []));
  const groupNeeds = groups.map((group) => merged(needs, group));
  const near = new PointTree(segment.map((cell) => costs.points[cell]));
  const depths = assignSites(
    segment.map((cell, own) =>
      [...new Set([own, ...near.nearest(costs.points[cell], NEAR_DEPTHS)])].map((site) => ({
        site,
        cost:
          conflicts(needs[cell], groupNeeds[site]) +
          BLOCKING_COST * groups[site].filter((other) => opposed[cell].has(other)).length +
          (site === own ? 0 : wirePrice * costs.hop(cell, segment[site])),
      })),
    ),
  );
  const aligned = segment.slice();
  depths.forEach((depth, own) => (aligned[depth] = segment[own]));
  return aligned;
}
