/** Where scan elements lie, in microns. */
import type { Point } from "../math/point.js";
import type { HopCosts } from "../math/tours/chain-problem.js";
import { manhattan, pinPositionUm, type Layout, type PlacedDesign } from "../model/layout.js";
import { FIRST_SIGNAL_NET } from "../model/netlist.js";
import type { ScanElement } from "../model/scan-plan.js";
import { netPointsUm } from "./placement/wirelength.js";

/**
 * The middle of each element's cell. One that is not placed will go among the pins it connects to,
 * so it counts as lying on its smallest placed net, or failing that with the element before it.
 */
export function centresUm(
  design: PlacedDesign,
  elements: readonly Pick<ScanElement, "instance">[],
): Point[] {
  const { pinNet, pinStart } = design.netlist;
  let pointsOf: ((net: number) => Point[]) | undefined;
  const known = new Map<number, Point[]>();
  let latest: Point = { x: 0, y: 0 };
  return elements.map(({ instance }) => {
    const placed = pinPositionUm(design, instance);
    if (placed) return (latest = placed);
    let fewest = Infinity;
    for (const net of pinNet.subarray(pinStart[instance], pinStart[instance + 1])) {
      if (net < FIRST_SIGNAL_NET) continue;
      if (!known.has(net)) known.set(net, (pointsOf ??= netPointsUm(design))(net));
      const points = known.get(net)!;
      if (points.length > 0 && points.length < fewest)
        [fewest, latest] = [points.length, points[0]];
    }
    return latest;
  });
}

/** Hops that cost the Manhattan distance between points. */
export function distanceCosts(points: readonly Point[]): HopCosts {
  const x = Float64Array.from(points, (point) => point.x);
  const y = Float64Array.from(points, (point) => point.y);
  const hop = (from: number, to: number): number =>
    Math.abs(x[from] - x[to]) + Math.abs(y[from] - y[to]);
  return { points, symmetric: true, hop };
}

/** Where a port lies. One without a position will get its pin on the edge of the die near `from`. */
export function portSpotUm(
  { die, unitsPerMicron }: Layout,
  port: Point | undefined,
  from: Point,
): Point {
  if (port || !die) return port ?? from;
  const nearer = (position: number, low: number, high: number): number =>
    (2 * position * unitsPerMicron < low + high ? low : high) / unitsPerMicron;
  const [x, y] = [nearer(from.x, die.left, die.right), nearer(from.y, die.bottom, die.top)];
  return Math.abs(x - from.x) < Math.abs(y - from.y) ? { x, y: from.y } : { x: from.x, y };
}

/** How far a point is from a port, or from where a new one would go. */
export function portDistanceUm(layout: Layout, port: Point | undefined, from: Point): number {
  return manhattan(from, portSpotUm(layout, port, from));
}
