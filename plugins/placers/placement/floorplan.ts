/** A die sized for the cells: rows, with the blocks stacked in columns on their left. */
import type { Box, Size, SizedRow } from "scanloom/sdk/layout";
import type { Point } from "scanloom/sdk/math";

/** The clear border around the core, and around each block, in row heights. */
const MARGIN_ROWS = 2;
/** The edge offers this many spots for each port, so that pins have a choice. */
const SPOTS_PER_PORT = 1.5;

export interface FloorplanRequest {
  readonly site: Size & { readonly name: string };
  readonly cells: readonly Size[];
  readonly blocks: readonly Size[];
  readonly utilisation: number;
  /** Height over width. */
  readonly aspect: number;
  /** The length of edge that the pins take up. */
  readonly pinLength: number;
}

export interface Floorplan {
  readonly die: Box;
  readonly core: Box;
  /** From the bottom up, one at each level; all end at the core's right edge. */
  readonly rows: readonly SizedRow[];
  /** The lower left corner of each block. */
  readonly blockCorners: readonly Point[];
}

export function makeFloorplan(request: FloorplanRequest): Floorplan {
  const { site, cells, blocks, utilisation, aspect } = request;
  const inSites = (length: number): number => Math.ceil(length / site.width);
  const inRows = (length: number): number => Math.ceil(length / site.height);
  const gapSites = inSites(MARGIN_ROWS * site.height);
  const slots = blocks.map(({ width, height }) => ({
    sites: inSites(width) + gapSites,
    rows: inRows(height) + MARGIN_ROWS,
  }));
  let [cellSites, widestCell, leastRows] = [0, 1, 1];
  for (const { width, height } of cells) {
    cellSites += inSites(width) * inRows(height);
    widestCell = Math.max(widestCell, inSites(width));
    leastRows = Math.max(leastRows, inRows(height));
  }
  for (const { rows } of slots) leastRows = Math.max(leastRows, rows);
  const rowSites = Math.ceil(cellSites / utilisation);
  const allSites = slots.reduce((sum, { sites, rows }) => sum + sites * rows, rowSites);
  const rowCount = Math.max(
    leastRows,
    Math.round(Math.sqrt((allSites * aspect * site.width) / site.height)),
  );

  const firstSite = new Int32Array(rowCount);
  const corners = new Array<Point>(blocks.length);
  let [column, columnEnd, level] = [0, 0, 0];
  for (const block of [...slots.keys()].sort((a, b) => slots[b].sites - slots[a].sites || a - b)) {
    const { sites, rows } = slots[block];
    if (level + rows > rowCount) [column, level] = [columnEnd, 0];
    corners[block] = { x: column * site.width, y: level * site.height };
    firstSite.fill(column + sites, level, (level += rows));
    columnEnd = Math.max(columnEnd, column + sites);
  }
  const sitesWanted = firstSite.reduce((sum, first) => sum + first, rowSites);
  const siteCount = Math.max(columnEnd + widestCell, Math.ceil(sitesWanted / rowCount));

  const [width, height] = [siteCount * site.width, rowCount * site.height];
  // A design with more ports than its core has edge gets a wider border.
  const border = Math.max(0, (SPOTS_PER_PORT * request.pinLength - 2 * (width + height)) / 8);
  const left = (gapSites + inSites(border)) * site.width;
  const bottom = (MARGIN_ROWS + inRows(border)) * site.height;
  return {
    die: { left: 0, bottom: 0, right: width + 2 * left, top: height + 2 * bottom },
    core: { left, bottom, right: left + width, top: bottom + height },
    rows: Array.from(firstSite, (first, index) => ({
      name: `row_${index}`,
      site: site.name,
      x: left + first * site.width,
      y: bottom + index * site.height,
      orientation: index % 2 === 0 ? "N" : "FS",
      siteCount: siteCount - first,
      siteWidth: site.width,
      height: site.height,
    })),
    blockCorners: corners.map(({ x, y }) => ({ x: left + x, y: bottom + y })),
  };
}
