/** The rows of a layout, and what stands on them. */
import type { Geometry, Macro } from "../../model/geometry.js";
import type { Box, Component, Layout, PlacedDesign } from "../../model/layout.js";
import { flipFlopBits, type Cell } from "../../model/library.js";
import { cellOf, type Netlist } from "../../model/netlist.js";
import { placementBlockages } from "./def-text.js";
import { isUpright } from "./legalise.js";
import { BLOCKED, boxAround, boxAt, FREE, SiteGrid } from "./site-grid.js";
import type { Size, SizedRow } from "./site-grid.js";
import { commonSite, type Site } from "./sizes.js";
import { stretchesOf } from "./stretches.js";

/** The layout's outlines in database units. */
export class Outlines {
  private readonly sizes = new Map<string, Size>();
  private readonly fillers = new Set<string>();

  /** `known` is the geometry without estimates. */
  constructor(geometry: Geometry, known: Geometry, site: Site, unitsPerMicron: number) {
    for (const [name, { widthUm, heightUm }] of geometry.macros) {
      const [width, height] = [widthUm, heightUm].map((um) => Math.round(um * unitsPerMicron));
      // A cover cell, such as a bump, lies above the rows.
      const above = known.macros.get(name)?.macroClass.startsWith("COVER");
      this.sizes.set(name, above ? { width: 0, height: 0 } : { width, height });
    }
    for (const [name, macro] of known.macros) {
      if (isFillerMacro(macro, site)) this.fillers.add(name);
    }
  }

  sizeOf(macro: string): Size | undefined {
    return this.sizes.get(macro);
  }

  boxOf({ macro, x, y, orientation }: Component): Box | undefined {
    const size = this.sizes.get(macro);
    if (!size) return undefined;
    const turned = orientation.endsWith("E") || orientation.endsWith("W");
    return turned ? boxAt(x, y, size.height, size.width) : boxAt(x, y, size.width, size.height);
  }

  /** A fixed filler stays: flows use such cells as taps and end caps. */
  isFiller({ macro, status }: Component): boolean {
    return status === "PLACED" && this.fillers.has(macro);
  }
}

/** Spacers and decoupling cells. Some libraries class the latter as plain cells or as blocks. */
function isFillerMacro({ macroClass, pins, heightUm }: Macro, site: Site): boolean {
  if ([...pins.values()].some((pin) => !pin.supply)) return false;
  if (macroClass === "CORE SPACER") return true;
  const plain = ["", "CORE", "BLOCK"].includes(macroClass);
  return plain && pins.size > 0 && heightUm <= site.heightUm;
}

/** Rows for a DEF that has none: in step with its first cell, over the die or around its cells. */
function impliedRows(
  layout: Layout,
  outlines: Outlines,
  site: Site,
  neededArea: number,
): SizedRow[] {
  const siteWidth = Math.round(site.widthUm * layout.unitsPerMicron);
  const height = Math.round(site.heightUm * layout.unitsPerMicron);
  const placed = layout.components.filter(({ status }) => status !== "UNPLACED");
  const used = boxAround(placed.flatMap((component) => outlines.boxOf(component) ?? []));
  const margin = Math.ceil(Math.sqrt(neededArea)) + 10 * height;
  const area =
    layout.die ??
    (used && {
      left: Math.max(used.left - margin, Math.min(0, used.left)),
      bottom: Math.max(used.bottom - margin, Math.min(0, used.bottom)),
      right: used.right + margin,
      top: used.top + margin,
    });
  if (!area) return [];
  const first = placed.find(({ macro }) => outlines.sizeOf(macro)?.height === height);
  const origin = first ?? { x: area.left, y: area.bottom, orientation: "N" };
  const x = origin.x + Math.ceil((area.left - origin.x) / siteWidth) * siteWidth;
  const siteCount = Math.max(0, Math.floor((area.right - x) / siteWidth));
  const rows: SizedRow[] = [];
  let level = Math.ceil((area.bottom - origin.y) / height);
  for (; origin.y + (level + 1) * height <= area.top; level++) {
    const orientation = (level % 2 === 0) === isUpright(origin.orientation) ? "N" : "FS";
    const y = origin.y + level * height;
    rows.push({ name: "", site: site.name, x, y, orientation, siteCount, siteWidth, height });
  }
  return rows;
}

/** The layout's sites, with only its placement blockages on them. */
export function emptyGrid(
  layout: Layout,
  geometry: Geometry,
  outlines: Outlines,
  site: Site,
  neededArea: number,
): SiteGrid {
  const units = (um: number): number => Math.round(um * layout.unitsPerMicron);
  const rows = layout.rows.map((row) => {
    const { widthUm, heightUm } = geometry.sites.get(row.site) ?? site;
    return { ...row, height: units(heightUm), siteWidth: row.siteWidth || units(widthUm) };
  });
  const grid = new SiteGrid(
    rows.length > 0 ? rows : impliedRows(layout, outlines, site, neededArea),
  );
  for (const box of placementBlockages(layout)) grid.occupy(box, BLOCKED);
  return grid;
}

/** Tells the cells that are no wider than the longest run of sites between fixed things. */
export function fitsBetweenFixed(
  netlist: Netlist,
  layout?: Layout,
  geometry?: Geometry,
): (cell: Cell) => boolean {
  if (!layout?.rows.length || !geometry) return () => true;
  const site = siteOfLayout({ netlist, layout }, geometry);
  if (!site) return () => true;
  const outlines = new Outlines(geometry, geometry, site, layout.unitsPerMicron);
  const grid = emptyGrid(layout, geometry, outlines, site, 0);
  for (const component of layout.components) {
    if (component.status !== "FIXED") continue;
    // A fixed flip-flop gives its own sites to the cell that replaces it.
    if (component.instance >= 0 && flipFlopBits(cellOf(netlist, component.instance)) > 0) continue;
    const box = outlines.boxOf(component);
    if (box) grid.occupy(box, BLOCKED);
  }
  let widest = 0;
  for (const { owner, siteWidth } of grid.lanes) {
    for (const { free } of stretchesOf(owner, 1, false))
      widest = Math.max(widest, free * siteWidth);
  }
  return ({ name }) => (outlines.sizeOf(name)?.width ?? 0) <= widest;
}

/** A component of unknown size is taken to reach as far as the next thing in its row. */
export function blockUnknown(grid: SiteGrid, { x, y }: Component): void {
  grid.visit(boxAt(x, y, 1, 1), ({ owner }, from) => {
    for (let site = from; owner[site] === FREE; site++) owner[site] = BLOCKED;
  });
}

/** The site that most cells stand on. */
export function siteOfLayout(
  { netlist, layout }: PlacedDesign,
  geometry: Geometry,
): Site | undefined {
  const site = commonSite(
    geometry,
    netlist.cells.map(({ name }) => name),
  );
  if (site) return site;
  // Cell LEF without the technology LEF names a site but does not give its size.
  const heights = netlist.cells.flatMap(({ name }) => geometry.macros.get(name)?.heightUm ?? []);
  const row = layout.rows.find(({ siteWidth }) => siteWidth > 0);
  if (!row || heights.length === 0) return undefined;
  const heightUm = heights.reduce((least, height) => Math.min(least, height));
  return { name: row.site, widthUm: row.siteWidth / layout.unitsPerMicron, heightUm };
}
