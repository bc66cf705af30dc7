/** The segments with the least wire, before any thought is given to what they can be loaded with. */
import { orderChains, type HopCosts } from "scanloom/sdk/chains";
import { manhattan, splitIntoRegions } from "scanloom/sdk/layout";
import { sumOf, type Point } from "scanloom/sdk/math";
import type { Resources } from "scanloom/sdk/plugin";
import { surchargesOf, type Ends, type Segments, type Wiring } from "./wiring.js";

export interface RouteRequest {
  readonly costs: HopCosts;
  readonly wiring: Wiring;
  readonly segments: number;
  readonly partition: "regions" | "rings";
}

/** Flip-flops times tries. The more flip-flops, the less it matters where the ports are. */
const MOST_WORK = 12_000;
const TRIAL_EFFORT = 0.1;

/** Grows from one side of the way between the ports to the other. */
function bearing({ x, y }: Point, { scanIn, scanOut }: Ends, middle: Point): number {
  const from = (port: Point): number => {
    const [ahead, point] = [
      { x: middle.x - port.x, y: middle.y - port.y },
      { x: x - port.x, y: y - port.y },
    ];
    return Math.atan2(ahead.x * point.y - ahead.y * point.x, ahead.x * point.x + ahead.y * point.y);
  };
  return manhattan(scanIn, scanOut) === 0 ? from(scanIn) : from(scanIn) - from(scanOut);
}

/** Ways to share out the flip-flops: compact regions, and strips that all reach both ports. */
function partitionsOf(
  { costs: { points }, segments, partition }: RouteRequest,
  ends: Ends,
): Segments[] {
  const along = (measure: (point: Point) => number): Segments =>
    splitIntoRegions(
      points.map((point) => ({ x: measure(point), y: 0 })),
      segments,
    );
  if (partition === "rings") return [along(({ x, y }) => Math.hypot(x, y))];
  const middle = {
    x: sumOf(points, ({ x }) => x) / points.length,
    y: sumOf(points, ({ y }) => y) / points.length,
  };
  return [along((point) => bearing(point, ends, middle)), splitIntoRegions(points, segments)];
}

export async function shortestSegments(
  request: RouteRequest,
  { seed, progress }: Resources,
): Promise<number[][]> {
  const { costs, wiring } = request;
  function ordered(chains: Segments, ends: Ends, effort: number): Promise<number[][]> {
    const pool = new Int32Array(costs.points.length);
    chains.forEach((cells, segment) => cells.forEach((cell) => (pool[cell] = segment)));
    return orderChains(
      {
        ...costs,
        chains,
        pool,
        bits: pool.map(() => 1),
        keepLengths: true,
        enter: (_, cell) => manhattan(ends.scanIn, wiring.entries[cell]),
        leave: (_, cell) => manhattan(wiring.exits[cell], ends.scanOut),
      },
      { seed, effort, progress: (done, total) => progress(done, total, "passes") },
    );
  }
  const tries = wiring
    .candidateEnds()
    .flatMap((ends) => partitionsOf(request, ends).map((cells) => ({ ends, cells })))
    .slice(0, Math.max(2, MOST_WORK / costs.points.length));
  let best = { segments: [] as number[][], cost: Infinity };
  for (const { ends, cells } of tries) {
    const segments = await ordered(cells, ends, TRIAL_EFFORT);
    const cost =
      wiring.lengthUm(segments) + sumOf(segments, (each) => surchargesOf(costs, each)) / 1000;
    if (cost < best.cost) best = { segments, cost };
  }
  return ordered(best.segments, wiring.endsOf(best.segments), 1);
}
