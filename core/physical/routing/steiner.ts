import type { Point } from "../../math/point.js";

/** The pins come first, in the order given, and then the branch points. Point 0 is the root. */
export interface SteinerTree {
  readonly points: readonly Point[];
  /** Each point's neighbour towards the root, or -1. The wire between them may bend anywhere. */
  readonly parent: readonly number[];
}

/** Growing a tree is quadratic, so a net with more pins is cut into parts that share a pin. */
const MAXIMUM_PINS_AT_ONCE = 64;

/** The nearest value between two bounds, which may come in either order. */
export function clamp(value: number, one: number, other: number): number {
  return Math.max(Math.min(one, other), Math.min(Math.max(one, other), value));
}

/** How far a value lies outside the range between two others. */
function outside(value: number, one: number, other: number): number {
  if (value < one) return value < other ? (one < other ? one : other) - value : 0;
  return value > other ? value - (one < other ? other : one) : 0;
}

/** The Manhattan distance from a point to the box that two others span. */
function distanceToBox({ x, y }: Point, one: Point, other: Point): number {
  return outside(x, one.x, other.x) + outside(y, one.y, other.y);
}

/**
 * As in Prim's algorithm the nearest pin joins next, but at the nearest spot that an edge can be
 * bent to pass through. An edge is named by its lower point.
 */
function grow(points: Point[], parent: number[], root: number, pins: readonly number[]): void {
  const edges = [root];
  const upper = (edge: number): Point => points[edge === root ? root : parent[edge]];
  const waiting = pins.map((pin) => ({ pin, edge: root, distance: Infinity }));
  const consider = (entry: (typeof waiting)[number], edge: number): void => {
    const distance = distanceToBox(points[entry.pin], points[edge], upper(edge));
    if (distance >= entry.distance) return;
    entry.edge = edge;
    entry.distance = distance;
  };
  for (const entry of waiting) consider(entry, root);
  while (waiting.length > 0) {
    let nearest = 0;
    for (let at = 1; at < waiting.length; at++)
      if (waiting[at].distance < waiting[nearest].distance) nearest = at;
    const { pin, edge } = waiting[nearest];
    for (let at = nearest + 1; at < waiting.length; at++) waiting[at - 1] = waiting[at];
    waiting.pop();
    const low = points[edge];
    const high = upper(edge);
    const x = clamp(points[pin].x, low.x, high.x);
    const y = clamp(points[pin].y, low.y, high.y);
    if (x === low.x && y === low.y) parent[pin] = edge;
    else if (x === high.x && y === high.y) parent[pin] = parent[edge];
    else {
      const branch = points.push({ x, y }) - 1;
      parent[branch] = parent[edge];
      parent[edge] = parent[pin] = branch;
      edges.push(branch);
    }
    edges.push(pin);
    for (const entry of waiting) {
      // A split edge spans less than it did.
      if (entry.edge === edge) {
        entry.distance = Infinity;
        for (const each of edges) consider(entry, each);
      } else consider(entry, pin);
    }
  }
}

function spread(values: readonly number[], members: readonly number[]): number {
  let least = Infinity;
  let most = -Infinity;
  for (const member of members) {
    least = Math.min(least, values[member]);
    most = Math.max(most, values[member]);
  }
  return most - least;
}

/** A short rectilinear tree through the pins; the shortest for up to three. */
export function steinerTree(pins: readonly Point[]): SteinerTree {
  if (pins.length === 2) return { points: pins, parent: [-1, 0] };
  const points = pins.slice();
  const parent = pins.map(() => -1);
  const parts = pins.length > 1 ? [{ root: 0, members: Array.from(pins.keys()) }] : [];
  const isLarge = pins.length > MAXIMUM_PINS_AT_ONCE;
  const xs = isLarge ? pins.map(({ x }) => x) : [];
  const ys = isLarge ? pins.map(({ y }) => y) : [];
  for (const { root, members } of parts) {
    if (members.length <= MAXIMUM_PINS_AT_ONCE) {
      grow(
        points,
        parent,
        root,
        members.filter((pin) => pin !== root),
      );
      continue;
    }
    const axis = spread(xs, members) > spread(ys, members) ? xs : ys;
    const sorted = members.toSorted((a, b) => axis[a] - axis[b]);
    const middle = sorted.length >> 1;
    for (const half of [sorted.slice(0, middle + 1), sorted.slice(middle)]) {
      parts.push({ root: half.includes(root) ? root : sorted[middle], members: half });
    }
  }
  return { points, parent };
}
