import { PointTree, type HopCosts } from "scanloom/sdk/chains";
import { assignSites } from "scanloom/sdk/timing";
import { conflicts, merged, type Needs } from "./cubes.js";

/** A flip-flop may take the depth of this many of its neighbours. */
const NEAR_DEPTHS = 24;

export interface Alignment {
  readonly costs: HopCosts;
  readonly needs: readonly Needs[];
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
  { costs, needs, wirePrice }: Alignment,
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
          (site === own ? 0 : wirePrice * costs.hop(cell, segment[site])),
      })),
    ),
  );
  const aligned = segment.slice();
  depths.forEach((depth, own) => (aligned[depth] = segment[own]));
  return aligned;
}
