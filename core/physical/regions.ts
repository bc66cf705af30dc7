import type { Point } from "../math/point.js";

/** Cuts points into `count` compact regions whose sizes differ by at most one, the larger first. */
export function splitIntoRegions(points: readonly Point[], count: number): number[][] {
  const startOf = (region: number): number =>
    region * Math.floor(points.length / count) + Math.min(region, points.length % count);
  function split(members: number[], from: number, to: number): number[][] {
    if (to - from === 1) return [members];
    const spread = (axis: "x" | "y"): number =>
      members.reduce((most, member) => Math.max(most, points[member][axis]), -Infinity) -
      members.reduce((least, member) => Math.min(least, points[member][axis]), Infinity);
    const axis = spread("x") >= spread("y") ? "x" : "y";
    members.sort((a, b) => points[a][axis] - points[b][axis] || a - b);
    const middle = (from + to) >> 1;
    const cut = startOf(middle) - startOf(from);
    return split(members.slice(0, cut), from, middle).concat(split(members.slice(cut), middle, to));
  }
  return split([...points.keys()], 0, count);
}
