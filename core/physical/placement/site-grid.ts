import { firstIndex } from "../../math/first-index.js";
import type { Box, Row } from "../../model/layout.js";

/** In `Lane.owner`. Any other value is the number of a cell that may be shifted along its row. */
export const FREE = -1;
/** In place of a cell: no cell may use the site. */
export const BLOCKED = -2;

/** The outline of a cell, in the layout's units. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A row with the height of its site. */
export interface SizedRow extends Row {
  readonly height: number;
}

/** A row, with what stands on each of its sites. */
export interface Lane extends SizedRow {
  readonly owner: Int32Array;
}

export function boxAt(x: number, y: number, width: number, height: number): Box {
  return { left: x, bottom: y, right: x + width, top: y + height };
}

/** The area of a row. */
export function rowBox(row: SizedRow): Box {
  return boxAt(row.x, row.y, row.siteCount * row.siteWidth, row.height);
}

/** The smallest box around some boxes; undefined for none. */
export function boxAround(boxes: Iterable<Box>): Box | undefined {
  let [left, bottom, right, top] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const box of boxes) {
    left = Math.min(left, box.left);
    bottom = Math.min(bottom, box.bottom);
    right = Math.max(right, box.right);
    top = Math.max(top, box.top);
  }
  return left === Infinity ? undefined : { left, bottom, right, top };
}

type SpanVisitor = (lane: Lane, from: number, to: number, index: number) => void;

/** Which sites of a floorplan are taken. */
export class SiteGrid {
  /** From the bottom up, and from left to right. No two overlap. */
  readonly lanes: Lane[] = [];
  private tallest = 0;

  constructor(rows: readonly SizedRow[]) {
    // Floorplans lay rows for tall cells over the plain ones. Tall cells go on stacks of plain
    // rows here, so a row that overlaps a shorter one is left out.
    for (const height of [...new Set(rows.map((row) => row.height))].sort((a, b) => a - b)) {
      const clear = rows.filter((row) => {
        let overlaps = false;
        if (row.height === height) this.visit(rowBox(row), () => (overlaps = true));
        return row.height === height && !overlaps && row.siteWidth > 0;
      });
      for (const row of clear) {
        this.lanes.push({ ...row, owner: new Int32Array(row.siteCount).fill(FREE) });
        this.tallest = height;
      }
      this.lanes.sort((a, b) => a.y - b.y || a.x - b.x);
    }
    for (let index = 1; index < this.lanes.length; index++) {
      const [before, lane] = [this.lanes[index - 1], this.lanes[index]];
      if (before.y !== lane.y) continue;
      const sharedSites = Math.ceil((rowBox(before).right - lane.x) / lane.siteWidth);
      lane.owner.fill(BLOCKED, 0, Math.max(0, sharedSites));
    }
  }

  /** The index of the first lane at or above `y`. */
  laneFrom(y: number): number {
    return firstIndex(this.lanes.length, (index) => this.lanes[index].y >= y);
  }

  /** Calls `visitor` with the sites, from `from` up to `to`, that a box touches in each lane. */
  visit(box: Box, visitor: SpanVisitor): void {
    const { lanes } = this;
    let index = this.laneFrom(box.bottom - this.tallest + 1);
    for (; index < lanes.length && lanes[index].y < box.top; index++) {
      const lane = lanes[index];
      const from = Math.max(0, Math.floor((box.left - lane.x) / lane.siteWidth));
      const to = Math.min(lane.siteCount, Math.ceil((box.right - lane.x) / lane.siteWidth));
      if (from < to && lane.y + lane.height > box.bottom) visitor(lane, from, to, index);
    }
  }

  /**
   * Gives a box's sites to a cell, or to `BLOCKED`. A cell that is tall, off the sites or on top of
   * another cannot be shifted, so it blocks its sites too.
   */
  occupy(box: Box, cell: number): void {
    this.visit(box, (lane, from, to) => {
      const { owner } = lane;
      let shiftable =
        box.bottom === lane.y &&
        box.top <= lane.y + lane.height &&
        box.left === lane.x + from * lane.siteWidth &&
        box.right <= lane.x + to * lane.siteWidth;
      for (let site = from; site < to; site++) {
        const other = owner[site];
        if (other === FREE) continue;
        shiftable = false;
        if (other === BLOCKED) continue;
        for (let before = site - 1; before >= 0 && owner[before] === other; before--) {
          owner[before] = BLOCKED;
        }
        for (let after = site; owner[after] === other; after++) owner[after] = BLOCKED;
      }
      owner.fill(shiftable ? cell : BLOCKED, from, to);
    });
  }
}
