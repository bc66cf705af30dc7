import { firstIndex } from "../../math/first-index.js";
import type { Point } from "../../math/point.js";
import { PointTree } from "../../math/tours/point-tree.js";
import { manhattan } from "../../model/layout.js";
import { clamp, steinerTree } from "../routing/steiner.js";

/** With more nodes than this, the nearest is found through an index. */
const FEW_NODES = 200;

function rootFirst(parent: readonly number[]): number[] {
  const order = [0];
  const seen = parent.map((_, node) => node === 0);
  const waiting: number[] = [];
  for (let node = 1; node < seen.length; node++) {
    for (let at = node; !seen[at]; at = parent[at]) {
      seen[at] = true;
      waiting.push(at);
    }
    while (waiting.length > 0) order.push(waiting.pop()!);
  }
  return order;
}

/** The wires of a net, in microns. Node 0 is the driver, and wires are horizontal or vertical. */
class WireTree {
  readonly points: Point[];
  readonly parent: number[] = [-1];

  constructor(driver: Point) {
    this.points = [driver];
  }

  /** Adds a wire with at most one bend, and returns the node at its end. */
  extend(from: number, to: Point): number {
    const start = this.points[from];
    const bends = start.x !== to.x && start.y !== to.y;
    this.parent.push(bends ? this.extend(from, { x: to.x, y: start.y }) : from);
    return this.points.push(to) - 1;
  }

  /** Of the wire that ends at a node. */
  lengthUm(node: number): number {
    return node === 0 ? 0 : manhattan(this.points[node], this.points[this.parent[node]]);
  }

  /** The point of the wire that ends at a node that is nearest to `target`. */
  nearestOn(node: number, target: Point): Point {
    const [end, start] = [this.points[node], this.points[Math.max(0, this.parent[node])]];
    return { x: clamp(target.x, start.x, end.x), y: clamp(target.y, start.y, end.y) };
  }

  /** The node at the end of the wire that passes nearest to a point. */
  nearestWire(target: Point): number {
    let [best, least] = [0, Infinity];
    for (let node = 0; node < this.points.length; node++) {
      const distance = manhattan(target, this.nearestOn(node, target));
      if (distance < least) [best, least] = [node, distance];
    }
    return best;
  }

  /** Adds a wire to `to` from the tree's point nearest to `tap`, and returns the node at its end. */
  branch(tap: Point, to: Point): number {
    const best = this.nearestWire(tap);
    if (best === 0) return this.extend(0, to);
    this.parent[best] = this.extend(this.parent[best], this.nearestOn(best, tap));
    return this.extend(this.parent[best], to);
  }

  /** Every node, each after its parent. */
  downwards(): number[] {
    return rootFirst(this.parent);
  }
}

/** A tree, and the node of each sink. */
export interface SinkTree {
  readonly tree: WireTree;
  readonly nodes: number[];
}

/** A Steiner tree, for a net that has no route. */
export function treeThrough(driver: Point, sinks: readonly Point[]): SinkTree {
  const { points, parent } = steinerTree([driver].concat(sinks));
  const tree = new WireTree(driver);
  const nodeOf = points.map(() => 0);
  for (const point of rootFirst(parent).slice(1))
    nodeOf[point] = tree.extend(nodeOf[parent[point]], points[point]);
  return { tree, nodes: nodeOf.slice(1, sinks.length + 1) };
}

function nearestFinder(points: readonly Point[]): (from: Point) => number {
  if (points.length > FEW_NODES) {
    const index = new PointTree(points);
    return (from) => index.nearest(from, 1)[0];
  }
  const count = points.length;
  return (from) => {
    let best = 0;
    for (let node = 1; node < count; node++)
      if (manhattan(from, points[node]) < manhattan(from, points[best])) best = node;
    return best;
  };
}

/** The ends of the segments, and for each those next to it, also where it lies along a segment. */
function junctionsOf(segments: ArrayLike<number>): { points: Point[]; links: number[][] } {
  const points: Point[] = [];
  const columns = new Map<number, Map<number, number>>();
  const ends: number[] = [];
  for (let at = 0; at < segments.length; at += 2) {
    const [x, y] = [segments[at], segments[at + 1]];
    const column = columns.get(x) ?? columns.set(x, new Map()).get(x)!;
    if (!column.has(y)) column.set(y, points.push({ x, y }) - 1);
    ends.push(column.get(y)!);
  }
  const links = points.map((): number[] => []);
  const link = (from: number, to: number): void => {
    links[from].push(to);
    links[to].push(from);
  };
  const lines = (["x", "y"] as const).map((across) => {
    const along = across === "x" ? "y" : "x";
    const order = (a: number, b: number): number =>
      points[a][across] - points[b][across] || points[a][along] - points[b][along];
    return { across, order, sorted: [...points.keys()].sort(order) };
  });
  for (let at = 0; at < ends.length; at += 2) {
    const [from, to] = [ends[at], ends[at + 1]];
    const line = lines.find(({ across }) => points[from][across] === points[to][across]);
    if (!line) {
      link(from, to);
      continue;
    }
    const { order, sorted } = line;
    const [first, last] = [from, to].sort(order);
    let place = firstIndex(sorted.length, (index) => order(sorted[index], first) >= 0);
    for (; sorted[place] !== last; place++) link(sorted[place], sorted[place + 1]);
  }
  return { points, links };
}

/**
 * The tree along `segments` (x1, y1, x2, y2 for each). Pins join the
 * nearest end of a segment, and so do pieces of a route that meet only in the shape of a pin.
 */
export function treeAlong(
  segments: ArrayLike<number>,
  driver: Point,
  sinks: readonly Point[],
): SinkTree {
  const tree = new WireTree(driver);
  const { points, links } = junctionsOf(segments);
  const nodeOf = new Int32Array(points.length).fill(-1);
  const seen = new Uint8Array(points.length);
  const pieces: number[][] = [];
  for (let first = 0; first < points.length; first++) {
    if (seen[first]) continue;
    const piece = [first];
    seen[first] = 1;
    pieces.push(piece);
    for (const point of piece)
      for (const next of links[point]) {
        if (!seen[next]) piece.push(next);
        seen[next] = 1;
      }
  }
  const fromDriver = (piece: number[]): number =>
    piece.reduce((least, point) => Math.min(least, manhattan(driver, points[point])), Infinity);
  const ranked = pieces.map((piece) => ({ piece, distance: fromDriver(piece) }));
  let nearest = nearestFinder(tree.points);
  let indexed = 1;
  for (const { piece } of ranked.sort((a, b) => a.distance - b.distance)) {
    const gaps = piece.map((point) =>
      manhattan(points[point], tree.points[nearest(points[point])]),
    );
    const queue = [piece[gaps.indexOf(gaps.reduce((a, b) => Math.min(a, b)))]];
    nodeOf[queue[0]] = tree.extend(nearest(points[queue[0]]), points[queue[0]]);
    for (const point of queue) {
      for (const next of links[point]) {
        if (nodeOf[next] >= 0) continue;
        nodeOf[next] = tree.extend(nodeOf[point], points[next]);
        queue.push(next);
      }
    }
    // A large tree is indexed anew only when it has grown by a tenth, to stay far from quadratic.
    if (indexed < FEW_NODES || tree.points.length > 1.1 * indexed)
      [nearest, indexed] = [nearestFinder(tree.points), tree.points.length];
  }
  if (indexed < tree.points.length) nearest = nearestFinder(tree.points);
  return { tree, nodes: sinks.map((sink) => tree.extend(nearest(sink), sink)) };
}
