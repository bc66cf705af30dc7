/**
 * Removes overlap roughly, keeping the cells' order: the core is halved again and again, and cells
 * cross a cut only when their own side is full.
 */
import type { Floorplan } from "../placement/floorplan.js";
import type { Coordinates } from "../placement/global-problem.js";

const { floor, max, min, sqrt } = Math;
/** A region this full is filled evenly instead, which avoids rounding at its cuts. */
const NEARLY_FULL = 0.9;
const SORT_BITS = 11;

/** Lower x, lower y, upper x, upper y: so that `axis` and `axis + 2` are one axis's bounds. */
type Region = readonly [number, number, number, number];

export class Spreader {
  /** The cells by x and by y. The cells of a region are one range of both. */
  private readonly order: readonly [Int32Array, Int32Array];
  private readonly scratch: Int32Array;
  private readonly keys: Int32Array;
  private readonly isLow: Uint8Array;
  /** To the right of this, no block takes any room. */
  private readonly clearFrom: number;

  /** `density` is the share of a region that its cells' `areas` may take. */
  constructor(
    private readonly floorplan: Floorplan,
    private readonly areas: Float64Array,
    private readonly density: number,
    private readonly source: Coordinates,
    private readonly target: Coordinates,
  ) {
    this.order = [new Int32Array(areas.length), new Int32Array(areas.length)];
    this.scratch = new Int32Array(areas.length);
    this.keys = new Int32Array(areas.length);
    this.isLow = new Uint8Array(areas.length);
    this.clearFrom = floorplan.rows.reduce((most, { x }) => max(most, x), 0);
  }

  /** Writes to `target` a spread copy of `source`. */
  spread(): void {
    const { die, core } = this.floorplan;
    this.sort(0, die.right);
    this.sort(1, die.top);
    const total = this.areas.reduce((sum, area) => sum + area, 0);
    this.divide([core.left, core.bottom, core.right, core.top], 0, this.areas.length, total);
  }

  /** A radix sort, in two passes, on coordinates from 0 to `extent`. */
  private sort(axis: number, extent: number): void {
    const { keys, scratch } = this;
    const order = this.order[axis];
    const largest = 2 ** (2 * SORT_BITS) - 1;
    for (let cell = 0; cell < keys.length; cell++) {
      keys[cell] = max(0, min(1, this.source[axis][cell] / extent)) * largest;
      order[cell] = cell;
    }
    const mask = 2 ** SORT_BITS - 1;
    const pass = (from: Int32Array, to: Int32Array, shift: number): void => {
      const next = new Int32Array(mask + 2);
      for (const key of keys) next[((key >> shift) & mask) + 1]++;
      for (let digit = 0; digit <= mask; digit++) next[digit + 1] += next[digit];
      for (const cell of from) to[next[(keys[cell] >> shift) & mask]++] = cell;
    };
    pass(order, scratch, 0);
    pass(scratch, order, SORT_BITS);
  }

  private capacity(region: Region): number {
    const [left, bottom, right, top] = region;
    if (left >= this.clearFrom) return this.density * (right - left) * (top - bottom);
    const { rows, core } = this.floorplan;
    let area = 0;
    let index = max(0, floor((bottom - core.bottom) / rows[0].height));
    for (; index < rows.length && rows[index].y < top; index++) {
      const { x, y, height } = rows[index];
      area += max(0, right - max(left, x)) * (min(top, y + height) - max(bottom, y));
    }
    return this.density * area;
  }

  private settle(cell: number, region: Region): void {
    const half = sqrt(this.areas[cell] / this.density) / 2;
    for (let axis = 0; axis < 2; axis++) {
      const inset = min(half, (region[axis + 2] - region[axis]) / 2);
      const wanted = this.source[axis][cell];
      this.target[axis][cell] = max(region[axis] + inset, min(region[axis + 2] - inset, wanted));
    }
  }

  /** The depth of this recursion is the logarithm of the core's size. */
  private divide(region: Region, first: number, end: number, total: number): void {
    if (end - first <= 1) {
      if (end > first) this.settle(this.order[0][first], region);
      return;
    }
    const { areas } = this;
    const axis = region[2] - region[0] >= region[3] - region[1] ? 0 : 1;
    const order = this.order[axis];
    let cut = (region[axis] + region[axis + 2]) / 2;
    const lowRoom = this.capacity(lowPart(region, axis, cut));
    const highRoom = this.capacity(highPart(region, axis, cut));
    const room = lowRoom + highRoom;
    let split = first;
    let lowArea = 0;
    if (total >= NEARLY_FULL * room) {
      const even = room === 0 || region[0] >= this.clearFrom || end - first === 2;
      const share = even ? total / 2 : (total * lowRoom) / room;
      while (split < end && lowArea + areas[order[split]] / 2 < share)
        lowArea += areas[order[split++]];
      if (even) cut = region[axis] + ((region[axis + 2] - region[axis]) * lowArea) / total;
    } else {
      const position = this.source[axis];
      for (; split < end; lowArea += areas[order[split++]]) {
        const middle = lowArea + areas[order[split]] / 2;
        if (middle > lowRoom || (position[order[split]] >= cut && total - middle <= highRoom))
          break;
      }
    }
    this.partition(axis, first, split, end);
    this.divide(lowPart(region, axis, cut), first, split, lowArea);
    this.divide(highPart(region, axis, cut), split, end, total - lowArea);
  }

  /** Splits the other axis's order as this one's is split, keeping it sorted on both sides. */
  private partition(axis: number, first: number, split: number, end: number): void {
    const { isLow, scratch } = this;
    const order = this.order[axis];
    const other = this.order[1 - axis];
    for (let place = first; place < end; place++) isLow[order[place]] = place < split ? 1 : 0;
    for (let place = first, low = first, high = split; place < end; place++) {
      const cell = other[place];
      if (isLow[cell]) other[low++] = cell;
      else scratch[high++] = cell;
    }
    for (let place = split; place < end; place++) other[place] = scratch[place];
  }
}

function lowPart(region: Region, axis: number, cut: number): Region {
  return axis === 0
    ? [region[0], region[1], cut, region[3]]
    : [region[0], region[1], region[2], cut];
}

function highPart(region: Region, axis: number, cut: number): Region {
  return axis === 0
    ? [cut, region[1], region[2], region[3]]
    : [region[0], cut, region[2], region[3]];
}
