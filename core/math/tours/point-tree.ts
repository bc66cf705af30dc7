import type { Point } from "../point.js";

const LEAF_SIZE = 8;
const QUADRANTS = [
  [1, 1],
  [-1, 1],
  [-1, -1],
  [1, -1],
] as const;

/** A k-d tree for the points nearest by Manhattan distance. Results are indexes into `points`. */
export class PointTree {
  /** The middle entry of each range splits it, across x or y as `splitsX` says. */
  private readonly index: Int32Array;
  private readonly x: Float64Array;
  private readonly y: Float64Array;
  private readonly splitsX: Uint8Array;

  constructor(points: readonly Point[]) {
    this.index = Int32Array.from(points.keys());
    this.x = Float64Array.from(points, (point) => point.x);
    this.y = Float64Array.from(points, (point) => point.y);
    this.splitsX = new Uint8Array(points.length);
    this.split(0, points.length);
  }

  /** Nearest first. Signs of 1 or -1 keep to one quadrant, which leaves out `from` itself. */
  nearest(from: Point, count: number, signX = 0, signY = 0): number[] {
    const { index, x, y, splitsX } = this;
    const found: number[] = [];
    const distances: number[] = [];
    let limit = Infinity;
    const consider = (point: number): void => {
      const dx = x[point] - from.x;
      const dy = y[point] - from.y;
      const distance = Math.abs(dx) + Math.abs(dy);
      if (distance >= limit || dx * signX < 0 || dy * signY < 0) return;
      // Each quadrant owns one of its two half-axes.
      if (signX !== 0 && (signX === signY ? dx : dy) === 0) return;
      let rank = Math.min(found.length, count - 1);
      for (; rank > 0 && distances[rank - 1] > distance; rank--) {
        found[rank] = found[rank - 1];
        distances[rank] = distances[rank - 1];
      }
      found[rank] = point;
      distances[rank] = distance;
      if (found.length === count) limit = distances[count - 1];
    };
    // Points piled on one spot or one line defeat the pruning, so a search gives up at some stage.
    let visitsLeft = 64 + 4 * count;
    const visit = (low: number, high: number): void => {
      if (high - low <= LEAF_SIZE) {
        for (let at = low; at < high; at++) consider(index[at]);
        visitsLeft--;
        return;
      }
      const middle = (low + high) >> 1;
      const gap = splitsX[middle] ? x[index[middle]] - from.x : y[index[middle]] - from.y;
      const sign = splitsX[middle] ? signX : signY;
      const above = gap === 0 ? sign >= 0 : gap < 0;
      consider(index[middle]);
      visit(above ? middle + 1 : low, above ? high : middle);
      if (Math.abs(gap) >= limit || gap * sign < 0 || visitsLeft <= 0) return;
      visit(above ? low : middle + 1, above ? middle : high);
    };
    visit(0, index.length);
    return found;
  }

  /** The nearest points and the nearest of each quadrant, which keeps clusters linked. */
  around(from: Point, count: number): number[] {
    const found = this.nearest(from, count);
    for (const [signX, signY] of QUADRANTS) found.push(...this.nearest(from, 1, signX, signY));
    return found;
  }

  private split(low: number, high: number): void {
    if (high - low <= LEAF_SIZE) return;
    const range = this.index.subarray(low, high);
    const spread = (values: Float64Array): number =>
      range.reduce((most, point) => Math.max(most, values[point]), -Infinity) -
      range.reduce((least, point) => Math.min(least, values[point]), Infinity);
    const values = spread(this.x) >= spread(this.y) ? this.x : this.y;
    range.sort((a, b) => values[a] - values[b] || a - b);
    const middle = (low + high) >> 1;
    this.splitsX[middle] = values === this.x ? 1 : 0;
    this.split(low, middle);
    this.split(middle + 1, high);
  }
}
