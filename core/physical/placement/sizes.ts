/** Cell sizes: from LEF where it has them, else estimated. */
import type { Geometry, Macro } from "../../model/geometry.js";
import type { Cell } from "../../model/library.js";

/** The sites of a two-input NAND, which is the built-in library's unit of area. */
const NAND_SITES = 3;
/** A cell wider than this many row heights is taken for a block. */
const LONGEST_CELL_ROWS = 40;

/** The unit that rows are made of. */
export interface Site {
  readonly name: string;
  readonly widthUm: number;
  readonly heightUm: number;
}

/** The LEF site that most of these cells stand on, the lowest on a tie. */
export function commonSite(geometry: Geometry, macros: Iterable<string>): Site | undefined {
  const uses = new Map<string, number>();
  for (const name of macros) {
    const macro = geometry.macros.get(name);
    if (!macro?.macroClass.startsWith("CORE")) continue;
    const site = macro.site ?? "";
    uses.set(site, (uses.get(site) ?? 0) + 1);
  }
  const usesOf = (site: Site): number => uses.get(site.name) ?? 0;
  return [...geometry.sites]
    .map(([name, size]) => ({ name, ...size }))
    .sort((a, b) => usesOf(b) - usesOf(a) || a.heightUm - b.heightUm)
    .at(0);
}

function estimateMacro(cell: Cell, site: Site): Macro {
  const signalPins = cell.pins.filter((pin) => pin.direction !== "supply").length;
  const byArea = cell.builtin ? cell.area * NAND_SITES : cell.area / site.widthUm / site.heightUm;
  const sites = Math.max(1, Math.round(byArea), signalPins);
  const lengthInRows = (sites * site.widthUm) / site.heightUm;
  const rows = lengthInRows > LONGEST_CELL_ROWS ? Math.round(Math.sqrt(lengthInRows)) : 1;
  return {
    name: cell.name,
    macroClass: rows > 1 ? "BLOCK" : "CORE",
    widthUm: Math.ceil(sites / rows) * site.widthUm,
    heightUm: rows * site.heightUm,
    site: rows > 1 ? undefined : site.name,
    pins: new Map(),
  };
}

/** The geometry, with a macro estimated from area and pin count for each cell that lacks one. */
export function withEstimates(
  geometry: Geometry | undefined,
  cells: Iterable<Cell>,
  site: Site,
): Geometry {
  const macros = new Map(geometry?.macros);
  for (const cell of cells) {
    if (!macros.has(cell.name)) macros.set(cell.name, estimateMacro(cell, site));
  }
  const sites = new Map(geometry?.sites).set(site.name, site);
  return { macros, sites, layers: geometry?.layers ?? [] };
}
