/** Where a new cell fits without moving any other. */
import type { Point } from "../../math/point.js";
import type { Component, Layout, PlacedDesign } from "../../model/layout.js";
import type { Cell } from "../../model/library.js";
import { withHalo } from "../placement/def-text.js";
import { blockUnknown, emptyGrid, Outlines, siteOfLayout } from "../placement/floor.js";
import { isUpright } from "../placement/legalise.js";
import { BLOCKED, FREE } from "../placement/site-grid.js";
import { withEstimates } from "../placement/sizes.js";
import { sitesFor } from "../placement/stretches.js";

/** A place where a new cell fits. */
export interface FreeSite extends Pick<Component, "x" | "y" | "orientation"> {
  readonly centreUm: Point;
}

/** Places for a cell that do not overlap each other. Fillers count as free. None without LEF. */
export function freeSitesFor(design: PlacedDesign, cell: Cell): FreeSite[] {
  const { netlist, layout, geometry: known } = design;
  const site = known && siteOfLayout(design, known);
  if (!known || !site) return [];
  const geometry = withEstimates(
    known,
    [cell, ...netlist.cells.filter(({ area }) => area > 0)],
    site,
  );
  const outlines = new Outlines(geometry, known, site, layout.unitsPerMicron);
  const grid = emptyGrid(layout, geometry, outlines, site, 0);
  const unknown: Component[] = [];
  for (const component of layout.components) {
    if (component.status === "UNPLACED" || outlines.isFiller(component)) continue;
    const box = outlines.boxOf(component);
    if (box) grid.occupy(withHalo(box, component.extra), BLOCKED);
    else unknown.push(component);
  }
  for (const component of unknown.sort((a, b) => b.x - a.x)) blockUnknown(grid, component);

  const { width, height } = outlines.sizeOf(cell.name)!;
  const found: FreeSite[] = [];
  for (const lane of grid.lanes.filter((each) => each.height >= height)) {
    const sites = sitesFor(lane, width);
    const orientation = isUpright(lane.orientation) ? "N" : "FS";
    for (let end = 1, run = 0; end <= lane.siteCount; end++) {
      run = lane.owner[end - 1] === FREE ? run + 1 : 0;
      if (run < sites) continue;
      run = 0;
      const [x, y] = [lane.x + (end - sites) * lane.siteWidth, lane.y];
      const scale = layout.unitsPerMicron;
      const centreUm = { x: (x + width / 2) / scale, y: (y + height / 2) / scale };
      found.push({ x, y, orientation, centreUm });
    }
  }
  return found;
}

/** Asks `place-changes` to put new instances on these sites. */
export function withWantedSites(layout: Layout, sites: ReadonlyMap<number, FreeSite>): Layout {
  const wanted = [...sites].map(([instance, site]) => [instance, site.centreUm] as const);
  return { ...layout, wantedUm: new Map(wanted) };
}
