/** What the plugins that place a bare netlist have in common. */
import { commonSite, halfPerimeterUm, withEstimates } from "scanloom/sdk/layout";
import type { Geometry, Layout, Site } from "scanloom/sdk/layout";
import type { Cell } from "scanloom/sdk/netlist";
import { counted, listSome, type StepContext } from "scanloom/sdk/plugin";
import type { GlobalPlacer } from "./global-problem.js";
import { placeDesign, type PlacementOptions } from "./place-design.js";

export const FLOORPLAN_OPTIONS = {
  utilisation: {
    type: "number",
    minimum: 0.001,
    maximum: 0.98,
    default: 0.6,
    description: "The share of the rows that the cells take.",
  },
  aspect: {
    type: "number",
    minimum: 0.01,
    maximum: 100,
    default: 1,
    description: "The core's height over its width.",
  },
  scanRoom: {
    type: "number",
    minimum: 0,
    maximum: 2,
    default: 0.35,
    description: "Sites kept free beside each flip-flop, as a share of its width.",
  },
} as const;

/** The name of the site in a geometry that is wholly estimated. */
export const ESTIMATED_SITE = "estimated_site";

/** A site of usual proportions for these cells, whose areas are taken to be square microns. */
function estimateSite(cells: readonly Cell[]): Site {
  const smallest = cells
    .filter((cell) => !cell.builtin && cell.kind === "logic" && cell.area > 0)
    .reduce((least, cell) => Math.min(least, cell.area), Infinity);
  // The smallest gate of a library is about three sites, and a site eight times as high as wide.
  const widthNm = smallest === Infinity ? 200 : 10 * Math.ceil(100 * Math.sqrt(smallest / 24));
  return { name: ESTIMATED_SITE, widthUm: widthNm / 1000, heightUm: (8 * widthNm) / 1000 };
}

/** Makes a floorplan, has `placeGlobally` spread the cells over it, and legalises the result. */
export async function placeNetlist(
  context: StepContext<"netlist">,
  options: PlacementOptions,
  placeGlobally: GlobalPlacer,
): Promise<{ layout: Layout; geometry: Geometry }> {
  const netlist = context.get("netlist");
  const given = context.find("geometry");
  const names = netlist.cells.map(({ name }) => name);
  const site = (given && commonSite(given, names)) ?? estimateSite(netlist.cells);
  // Without LEF the whole library is sized, for the cells that later steps bring in.
  const library = given ? [] : [...(context.find("library")?.cells.values() ?? [])];
  const geometry = withEstimates(given, [...netlist.cells, ...library], site);
  const missing = names.filter((name) => given && !given.macros.has(name));
  if (missing.length > 0) {
    const count = counted(missing.length, "cell type");
    context.warn(`Estimated the size of ${count} missing from LEF: ${listSome(missing)}.`);
  }

  const layout = await placeDesign(netlist, geometry, site, options, placeGlobally);
  context.metrics({ wirelengthUm: halfPerimeterUm({ netlist, layout, geometry }) });
  return { layout, geometry };
}
