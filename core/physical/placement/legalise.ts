/** Puts cells on free sites, as near as possible to where they are wanted. */
import { firstIndex } from "../../math/first-index.js";
import type { Orientation } from "../../model/layout.js";
import { BLOCKED, boxAt, FREE, rowBox, type Lane, type SiteGrid } from "./site-grid.js";
import { sitesFor, stretchesOf, StretchIndex, type Span, type Spot } from "./stretches.js";

/** A cell that needs a legal place. */
export interface CellRequest {
  readonly cell: number;
  /** Where its lower left corner is wanted. */
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** Told of each cell placed, and again of any cell each time it is shifted. */
export type MoveListener = (cell: number, lane: Lane, site: number) => void;

/** Whether a cell stands the right way up. */
export function isUpright(orientation: Orientation): boolean {
  return orientation === "N" || orientation === "FN";
}

/**
 * The sites on which a cell of this height can start, as `FREE` entries. A cell that spans an even
 * number of rows has the same rail at both edges, so only every other row suits it.
 */
function footing(grid: SiteGrid, lane: Lane, height: number): Int32Array {
  if (height <= lane.height) return lane.owner;
  const levels = Math.ceil(height / lane.height);
  if (levels % 2 === 0 && !isUpright(lane.orientation)) return new Int32Array(0);
  const freeHeight = new Int32Array(lane.siteCount);
  grid.visit({ ...rowBox(lane), top: lane.y + height }, (other, from, to) => {
    const offset = (other.x - lane.x) / lane.siteWidth;
    if (other.siteWidth !== lane.siteWidth || !Number.isInteger(offset)) return;
    for (let site = from; site < to; site++) {
      const touches = freeHeight[site + offset] === other.y - lane.y;
      if (touches && other.owner[site] === FREE) freeHeight[site + offset] += other.height;
    }
  });
  return freeHeight.map((free) => (free >= height ? FREE : BLOCKED));
}

/** Puts a cell at a spot by pushing the cells on both sides into the nearest free sites. */
function squeezeIn(
  lane: Lane,
  spot: Spot,
  newcomer: number,
  width: number,
  moved: MoveListener,
): void {
  const sites = sitesFor(lane, width);
  const { owner } = lane;
  const { from, to } = spot.stretch;
  let middle = spot.site + (sites >> 1);
  while (middle > from && owner[middle] >= 0 && owner[middle - 1] === owner[middle]) middle--;
  let [left, right] = [middle, middle];
  let [lastLeft, lastRight] = [middle, middle];
  for (let found = 0; found < sites;) {
    if (right < to && (left === from || right - middle <= middle - left)) {
      if (owner[right++] === FREE) [found, lastRight] = [found + 1, right];
    } else if (owner[--left] === FREE) [found, lastLeft] = [found + 1, left];
  }
  let start = lastLeft;
  for (let site = lastLeft, previous = FREE; site < middle; site++) {
    const cell = owner[site];
    if (cell === FREE) continue;
    if (cell !== previous) moved(cell, lane, start);
    owner[start++] = previous = cell;
  }
  for (let site = lastRight - 1, end = lastRight; site >= middle; site--) {
    const cell = owner[site];
    if (cell === FREE) continue;
    owner[--end] = cell;
    if (site === middle || owner[site - 1] !== cell) moved(cell, lane, end);
  }
  owner.fill(newcomer, start, start + sites);
  moved(newcomer, lane, start);
}

/** Places cells of one size, and returns those that found no room. */
function placeAlike(
  grid: SiteGrid,
  requests: readonly CellRequest[],
  reach: number,
  moved: MoveListener,
): CellRequest[] {
  const { width, height } = requests[0];
  const gaps = new StretchIndex(grid, width, (lane) =>
    stretchesOf(footing(grid, lane, height), sitesFor(lane, width), false),
  );
  const tall = grid.lanes.every((lane) => lane.height < height);
  const waiting = requests.filter(({ cell, x, y }) => {
    // Shifting cannot clear several rows at once, so a tall cell takes a gap however far it is.
    const spot = gaps.nearest(x, y, tall ? Infinity : reach);
    if (!spot) return true;
    const lane = grid.lanes[spot.lane];
    const box = boxAt(lane.x + spot.site * lane.siteWidth, lane.y, width, height);
    grid.occupy(box, cell);
    const rivals = height > lane.height ? { ...box, bottom: lane.y - height + lane.height } : box;
    grid.visit(rivals, (_, from, to, index) => gaps.cut(index, from, to));
    moved(cell, lane, spot.site);
    return false;
  });
  const roomy = new StretchIndex(grid, width, (lane) =>
    height > lane.height ? [] : stretchesOf(lane.owner, sitesFor(lane, width), true),
  );
  return waiting.filter(({ cell, x, y }) => {
    const spot = roomy.nearest(x, y, Infinity);
    if (!spot) return true;
    squeezeIn(grid.lanes[spot.lane], spot, cell, width, moved);
    roomy.fill(spot);
    return false;
  });
}

/** The shiftable cells of a part of a lane that take fewer than `sites` sites. */
function narrowerCells(lane: Lane, from: number, to: number, sites: number): Span[] {
  const { owner } = lane;
  const cells: Span[] = [];
  for (let start = from, end = from; start < to; start = end) {
    while (end < to && owner[end] === owner[start]) end++;
    if (owner[start] >= 0 && end - start < sites) cells.push({ from: start, to: end });
  }
  return cells;
}

/**
 * Between closely spaced taps, no stretch may have enough free sites although the rows have plenty.
 * Then narrower cells are turned out, and added to `evicted`. Returns the cells still without room.
 */
function placeByEviction(
  grid: SiteGrid,
  requests: readonly CellRequest[],
  evicted: CellRequest[],
  moved: MoveListener,
): CellRequest[] {
  const { width, height } = requests[0];
  const clearable = new StretchIndex(grid, width, (lane) => {
    if (height > lane.height) return [];
    const sites = sitesFor(lane, width);
    const cleared = lane.owner.slice();
    for (const { from, to } of narrowerCells(lane, 0, lane.siteCount, sites))
      cleared.fill(FREE, from, to);
    return stretchesOf(cleared, sites, true);
  });
  return requests.filter(({ cell, x, y }) => {
    const spot = clearable.nearest(x, y, Infinity);
    if (!spot) return true;
    const lane = grid.lanes[spot.lane];
    const sites = sitesFor(lane, width);
    const { from, to } = spot.stretch;
    let free = freeSites(lane.owner.subarray(from, to));
    // The narrowest go first, since they find other gaps most easily.
    const victims = narrowerCells(lane, from, to, sites).sort(
      (a, b) =>
        a.to - a.from - (b.to - b.from) ||
        Math.abs(a.from - spot.site) - Math.abs(b.from - spot.site),
    );
    for (const victim of victims) {
      if (free >= sites) break;
      evicted.push({
        cell: lane.owner[victim.from],
        x: lane.x + victim.from * lane.siteWidth,
        y: lane.y,
        width: (victim.to - victim.from) * lane.siteWidth,
        height: lane.height,
      });
      lane.owner.fill(FREE, victim.from, victim.to);
      free += victim.to - victim.from;
    }
    squeezeIn(lane, spot, cell, width, moved);
    clearable.fill(spot);
    return false;
  });
}

function freeSites(owner: Int32Array): number {
  return owner.reduce((count, each) => count + Number(each === FREE), 0);
}

/**
 * Gives each cell the nearest gap within `reach` or, failing that, shifts cells in the nearest row
 * that has enough free sites, or at last moves narrower cells elsewhere. Large cells go first, as
 * small ones fit in what they leave. Returns the cells that found no room; the listener may have
 * been told of earlier places of these.
 */
export function legalise(
  grid: SiteGrid,
  requests: readonly CellRequest[],
  reach: number,
  moved: MoveListener,
): number[] {
  const bySize = (a: CellRequest, b: CellRequest): number =>
    b.height - a.height || b.width - a.width;
  const homeless: number[] = [];
  // Evicting only passes the lack of room on, unless the rows can hold everything.
  let spareArea = 0;
  for (const { owner, siteWidth, height } of grid.lanes)
    spareArea += freeSites(owner) * siteWidth * height;
  for (const { width, height } of requests) spareArea -= width * height;
  let queue = requests.toSorted(bySize);
  while (queue.length > 0) {
    const count = firstIndex(queue.length, (index) => bySize(queue[0], queue[index]) !== 0);
    const evicted: CellRequest[] = [];
    let left = placeAlike(grid, queue.slice(0, count), reach, moved);
    if (left.length > 0 && spareArea >= 0) left = placeByEviction(grid, left, evicted, moved);
    for (const { cell } of left) homeless.push(cell);
    queue = queue.slice(count);
    if (evicted.length > 0) queue = queue.concat(evicted).sort(bySize);
  }
  return homeless;
}
