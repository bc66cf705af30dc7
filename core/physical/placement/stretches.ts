import { firstIndex } from "../../math/first-index.js";
import { FREE, type Lane, type SiteGrid } from "./site-grid.js";

/** The sites of a lane from `from` up to `to`. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

export interface Stretch extends Span {
  /** How many of its sites can still be had. */
  free: number;
}

export interface Spot {
  readonly lane: number;
  readonly site: number;
  readonly distance: number;
  readonly stretch: Stretch;
}

/** How many sites of a lane a cell takes. */
export function sitesFor(lane: Lane, width: number): number {
  return Math.max(1, Math.ceil(width / lane.siteWidth));
}

/** The longest runs of sites that hold nothing but gaps and, if allowed, shiftable cells. */
export function stretchesOf(owner: Int32Array, needed: number, withCells: boolean): Stretch[] {
  const stretches: Stretch[] = [];
  for (let site = 0; site < owner.length; site++) {
    const from = site;
    let free = 0;
    for (; site < owner.length; site++) {
      if (owner[site] === FREE) free++;
      else if (!withCells || owner[site] < 0) break;
    }
    if (free >= needed) stretches.push({ from, to: site, free });
  }
  return stretches;
}

/**
 * The stretches with room for a cell of one width. Since none is too small, the nearest in a lane
 * is one binary search away, however crowded the lane is.
 */
export class StretchIndex {
  private readonly byLane: (Stretch[] | undefined)[];

  /** `find` lists a lane's stretches from left to right; it is called on first use. */
  constructor(
    private readonly grid: SiteGrid,
    private readonly width: number,
    private readonly find: (lane: Lane) => Stretch[],
  ) {
    this.byLane = new Array<undefined>(grid.lanes.length).fill(undefined);
  }

  /** The spot whose lower left corner is nearest to (x, y), within a Manhattan distance. */
  nearest(x: number, y: number, reach: number): Spot | undefined {
    const { lanes } = this.grid;
    let best: Spot | undefined;
    let limit = reach + 1;
    let above = this.grid.laneFrom(y);
    let below = above - 1;
    for (;;) {
      const up = above < lanes.length ? lanes[above].y - y : Infinity;
      const down = below >= 0 ? y - lanes[below].y : Infinity;
      const rise = Math.min(up, down);
      if (rise >= limit) return best;
      const index = up <= down ? above++ : below--;
      const lane = lanes[index];
      const stretches = (this.byLane[index] ??= this.find(lane));
      if (stretches.length === 0) continue;
      const sites = sitesFor(lane, this.width);
      const wanted = Math.round((x - lane.x) / lane.siteWidth);
      const next = firstIndex(stretches.length, (place) => stretches[place].from > wanted);
      for (let place = Math.max(0, next - 1); place <= next && place < stretches.length; place++) {
        const stretch = stretches[place];
        const site = Math.max(stretch.from, Math.min(wanted, stretch.to - sites));
        const distance = rise + Math.abs(lane.x + site * lane.siteWidth - x);
        if (distance >= limit) continue;
        limit = distance;
        best = { lane: index, site, distance, stretch };
      }
    }
  }

  /** Takes sites out of a lane's gaps. */
  cut(lane: number, from: number, to: number): void {
    const gaps = this.byLane[lane];
    if (!gaps) return;
    const sites = sitesFor(this.grid.lanes[lane], this.width);
    const first = firstIndex(gaps.length, (place) => gaps[place].to > from);
    const end = firstIndex(gaps.length, (place) => gaps[place].from >= to);
    if (first >= end) return;
    const remains = [
      { from: gaps[first].from, to: from, free: from - gaps[first].from },
      { from: to, to: gaps[end - 1].to, free: gaps[end - 1].to - to },
    ];
    gaps.splice(first, end - first, ...remains.filter(({ free }) => free >= sites));
  }

  /** Notes that a cell was squeezed into a spot's stretch. */
  fill({ lane, stretch }: Spot): void {
    const sites = sitesFor(this.grid.lanes[lane], this.width);
    const stretches = this.byLane[lane] ?? [];
    stretch.free -= sites;
    if (stretch.free < sites) stretches.splice(stretches.indexOf(stretch), 1);
  }
}
