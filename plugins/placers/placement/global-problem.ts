/** What a global placer is given, and what it returns. */
import type { EdgeSpot, EdgeSpots } from "./edge-pins.js";
import type { Floorplan } from "./floorplan.js";
import type { PlacementGraph } from "./graph.js";

/** The x and the y of each node's middle. */
export type Coordinates = readonly [Float64Array, Float64Array];

/** Spreads the cells over the rows, where they may still overlap, and keeps the blocks' pins. */
export type GlobalPlacer = (problem: GlobalProblem) => Promise<Coordinates>;

export interface GlobalProblem {
  readonly graph: PlacementGraph;
  readonly floorplan: Floorplan;
  readonly areas: Float64Array;
  readonly density: number;
  readonly freeSpots: () => EdgeSpots;
}

/** The blocks' pins in their places, and every other node in the middle of the core. */
export function middlePositions({ graph, floorplan: { core } }: GlobalProblem): Coordinates {
  const first = graph.movable + graph.portNets.length;
  const x = new Float64Array(first + graph.blockPins.length).fill((core.left + core.right) / 2);
  const y = new Float64Array(x.length).fill((core.bottom + core.top) / 2);
  graph.blockPins.forEach((pin, index) => ([x[first + index], y[first + index]] = [pin.x, pin.y]));
  return [x, y];
}

/** Gives each port the free spot nearest to the middle of its net's cells. */
export function assignPorts(
  { graph, floorplan, freeSpots }: GlobalProblem,
  [x, y]: Coordinates,
): (EdgeSpot | undefined)[] {
  const { movable, start, nodes, portNets } = graph;
  const { die } = floorplan;
  const wishes = Array.from(portNets, (net, port) => {
    if (net < 0) return { port, x: die.left, y: die.bottom, depth: Infinity };
    let [left, bottom, right, top] = [Infinity, Infinity, -Infinity, -Infinity];
    for (const node of nodes.subarray(start[net], start[net + 1])) {
      if (node >= movable && node < movable + portNets.length) continue;
      [left, right] = [Math.min(left, x[node]), Math.max(right, x[node])];
      [bottom, top] = [Math.min(bottom, y[node]), Math.max(top, y[node])];
    }
    // The middle of the side of the net's box that is nearest to the edge.
    const [middleX, middleY] = [(left + right) / 2, (bottom + top) / 2];
    return [
      { port, x: left, y: middleY, depth: left - die.left },
      { port, x: right, y: middleY, depth: die.right - right },
      { port, x: middleX, y: bottom, depth: bottom - die.bottom },
      { port, x: middleX, y: top, depth: die.top - top },
    ].reduce((best, side) => (side.depth < best.depth ? side : best));
  });
  const spots = freeSpots();
  const assigned = new Array<EdgeSpot | undefined>(wishes.length);
  for (const wish of wishes.sort((a, b) => a.depth - b.depth || a.port - b.port)) {
    assigned[wish.port] = spots.take(wish);
  }
  return assigned;
}
