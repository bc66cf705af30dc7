/** Places a bare netlist: floorplan, global placement, legalisation and port pins. */
import { legalise, SiteGrid } from "scanloom/sdk/layout";
import type { Component, Geometry, Lane, Layout, Macro, Site, Size } from "scanloom/sdk/layout";
import { sumOf, type Point } from "scanloom/sdk/math";
import { cellOf, flipFlopBits, portBits, type Netlist } from "scanloom/sdk/netlist";
import { defaultPinStyle, EdgeSpots, portPin, SIDES, type PinStyle } from "./edge-pins.js";
import { makeFloorplan, type Floorplan } from "./floorplan.js";
import { assignPorts, type GlobalPlacer, type GlobalProblem } from "./global-problem.js";
import { placementGraph } from "./graph.js";
import { completeLayout } from "./layout-parts.js";
import { DefSpelling } from "./spelling.js";

/** A macro higher than this many rows is a block, whatever its class. */
const TALLEST_CELL_ROWS = 4;
/** Room kept for scan never fills the rows beyond this. */
const FULLEST = 0.9;
/** How far, in row heights, a cell goes for a gap before it pushes others aside. */
const REACH_ROWS = 2;
const DEF_STYLE = { divider: "/", busBrackets: "[]" };

export interface PlacementOptions {
  readonly utilisation: number;
  readonly aspect: number;
  /** By default the cells are spread evenly. */
  readonly density?: number;
  readonly scanRoom: number;
}

/** Everything to be placed, in database units. */
interface Parts {
  readonly netlist: Netlist;
  readonly geometry: Geometry;
  readonly unitsPerMicron: number;
  readonly site: Size & { readonly name: string };
  /** By index into `netlist.cells`. */
  readonly macros: readonly Macro[];
  readonly sizeOf: (instance: number) => Size;
  /** The instances that go in rows, and the others. */
  readonly cells: readonly number[];
  readonly blocks: readonly number[];
  readonly pinStyles: readonly PinStyle[];
}

function partsOf(netlist: Netlist, geometry: Geometry, siteUm: Site): Parts {
  const isWhole = (value: number): boolean => Math.abs(value - Math.round(value)) < 1e-6;
  const fits = (scale: number): boolean =>
    isWhole(scale * siteUm.widthUm) && isWhole(scale * siteUm.heightUm);
  const unitsPerMicron = [1000, 2000, 4000, 8000, 10000].find(fits) ?? 20000;
  const inUnits = ({ widthUm, heightUm }: Site): Size => ({
    width: Math.max(1, Math.round(widthUm * unitsPerMicron)),
    height: Math.max(1, Math.round(heightUm * unitsPerMicron)),
  });
  const site = { name: siteUm.name, ...inUnits(siteUm) };
  const macros = netlist.cells.map(({ name }) => geometry.macros.get(name) as Macro);
  const sizes = macros.map(inUnits);
  const cells: number[] = [];
  const blocks: number[] = [];
  netlist.instanceCell.forEach((cell, instance) => {
    const tallest = macros[cell].macroClass.startsWith("CORE") ? TALLEST_CELL_ROWS : 1;
    (sizes[cell].height > tallest * site.height ? blocks : cells).push(instance);
  });
  const sizeOf = (instance: number): Size => sizes[netlist.instanceCell[instance]];
  const pinStyles = SIDES.map((side) => defaultPinStyle(side, geometry.layers, unitsPerMicron));
  return { netlist, geometry, unitsPerMicron, site, macros, sizeOf, cells, blocks, pinStyles };
}

function areaOf({ width, height }: Size): number {
  return width * height;
}

/** The row cells' sizes, with room on the right of each flip-flop for its scan version. */
function paddedSizes({ netlist, site, cells, sizeOf }: Parts, options: PlacementOptions): Size[] {
  const isFlipFlop = netlist.cells.map((cell) => flipFlopBits(cell) > 0);
  let [area, flipFlopArea] = [0, 0];
  for (const instance of cells) {
    area += areaOf(sizeOf(instance));
    if (isFlipFlop[netlist.instanceCell[instance]]) flipFlopArea += areaOf(sizeOf(instance));
  }
  const spare = Math.max(0, (FULLEST / options.utilisation - 1) * area);
  const room = Math.min(options.scanRoom, spare / (flipFlopArea || 1));
  return cells.map((instance) => {
    const size = sizeOf(instance);
    if (!isFlipFlop[netlist.instanceCell[instance]]) return size;
    return {
      ...size,
      width: size.width + Math.floor((room * size.width) / site.width) * site.width,
    };
  });
}

function globalProblem(
  parts: Parts,
  floorplan: Floorplan,
  sizes: readonly Size[],
  density: number,
): GlobalProblem {
  const { netlist, geometry, unitsPerMicron, macros, cells, blocks } = parts;
  const corners = new Map(
    blocks.map((instance, index) => [instance, floorplan.blockCorners[index]]),
  );
  const graph = placementGraph(netlist, geometry, cells, (instance, pinName) => {
    const { pins, widthUm, heightUm } = macros[netlist.instanceCell[instance]];
    const { x, y } = pins.get(pinName)?.centreUm ?? { x: widthUm / 2, y: heightUm / 2 };
    const corner = corners.get(instance) as Point;
    return { x: corner.x + x * unitsPerMicron, y: corner.y + y * unitsPerMicron };
  });
  const areas = Float64Array.from(sizes, areaOf);
  const rowArea = sumOf(floorplan.rows, (row) => row.siteCount * areaOf(parts.site));
  const fullness = areas.reduce((sum, area) => sum + area, 0) / rowArea;
  const freeSpots = (): EdgeSpots => new EdgeSpots(floorplan.die, parts.pinStyles);
  return { graph, floorplan, areas, density: Math.max(density, fullness), freeSpots };
}

/** Every cell of the netlist has a macro in `geometry`. */
export async function placeDesign(
  netlist: Netlist,
  geometry: Geometry,
  siteUm: Site,
  options: PlacementOptions,
  placeGlobally: GlobalPlacer,
): Promise<Layout> {
  const parts = partsOf(netlist, geometry, siteUm);
  const { site, cells, blocks, sizeOf, unitsPerMicron } = parts;
  const ports = portBits(netlist);
  const sizes = paddedSizes(parts, options);
  const request = {
    site,
    cells: cells.map(sizeOf),
    blocks: blocks.map(sizeOf),
    aspect: options.aspect,
    pinLength: ports.length * Math.max(...parts.pinStyles.map(({ pitch }) => pitch)),
  };
  // A few large cells may not pack into short rows, however much area there is. Then the core grows.
  for (let { utilisation } = options; ; utilisation *= 0.9) {
    const floorplan = makeFloorplan({ ...request, utilisation });
    const problem = globalProblem(parts, floorplan, sizes, options.density ?? 0);
    const middles = await placeGlobally(problem);
    const { die, rows } = floorplan;
    const requests = sizes.map(({ width, height }, cell) => {
      return {
        cell,
        x: middles[0][cell] - width / 2,
        y: middles[1][cell] - height / 2,
        width,
        height,
      };
    });
    const lanes = new Array<Lane>(cells.length);
    const sites = new Int32Array(cells.length);
    const reach = REACH_ROWS * site.height;
    const homeless = legalise(new SiteGrid(rows), requests, reach, (cell, lane, start) => {
      lanes[cell] = lane;
      sites[cell] = start;
    });
    if (homeless.length > 0) continue;

    const spelling = new DefSpelling(netlist, DEF_STYLE);
    const components = new Array<Component>(cells.length + blocks.length);
    const put = (instance: number, place: Omit<Component, "name" | "macro" | "instance">): void => {
      const macro = cellOf(netlist, instance).name;
      components[instance] = { name: spelling.instance(instance), macro, instance, ...place };
    };
    blocks.forEach((instance, block) => {
      put(instance, { status: "FIXED", ...floorplan.blockCorners[block], orientation: "N" });
    });
    cells.forEach((instance, cell) => {
      const { x: left, y, orientation } = lanes[cell];
      const x = left + sites[cell] * site.width;
      put(instance, { status: "PLACED", x, y, orientation });
      middles[0][cell] = x + sizeOf(instance).width / 2;
      middles[1][cell] = y + sizeOf(instance).height / 2;
    });
    const spots = assignPorts(problem, middles);
    const layout: Layout = {
      ...DEF_STYLE,
      unitsPerMicron,
      die,
      rows,
      components,
      componentOf: Int32Array.from(components.keys()),
      pins: ports.map((port) => portPin(spelling.port(port), port, spots[port.index])),
      nets: [],
      sections: [],
    };
    return completeLayout({ netlist, layout, geometry }, die, geometry);
  }
}
