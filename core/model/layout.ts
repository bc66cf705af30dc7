/** A placed, and perhaps routed, design. Coordinates are in DEF database units. */
import type { Point } from "../math/point.js";
import type { Geometry } from "./geometry.js";
import { cellOf, type Netlist } from "./netlist.js";

/** As in DEF: `F` is flipped about the vertical axis. */
export type Orientation = "N" | "S" | "E" | "W" | "FN" | "FS" | "FE" | "FW";

/** A rectangle along the axes. */
export interface Box {
  readonly left: number;
  readonly bottom: number;
  readonly right: number;
  readonly top: number;
}

/** A row of sites, from its lower left corner. */
export interface Row extends Point {
  readonly name: string;
  readonly site: string;
  readonly orientation: Orientation;
  readonly siteCount: number;
  readonly siteWidth: number;
}

/** `x` and `y` are the lower left corner. Names in a layout are spelled as the DEF spells them. */
export interface Component extends Point {
  readonly name: string;
  readonly macro: string;
  /** Its netlist instance, or -1 for a physical cell that only the layout has. */
  readonly instance: number;
  readonly status: "PLACED" | "FIXED" | "COVER" | "UNPLACED";
  readonly orientation: Orientation;
  /** The statement's other `+` clauses, to be written back as they are. */
  readonly extra?: string;
}

/** An entry of the DEF's PINS. */
export interface LayoutPin {
  readonly name: string;
  /** The DEF name of its net. */
  readonly net: string;
  /** The reference of its netlist port; a supply pin may have none. */
  readonly port?: string;
  readonly position?: Point;
  /** Every `+` clause after the net, placement included, to be written back as it is. */
  readonly clauses: string;
}

/** An entry of the DEF's NETS. */
export interface LayoutNet {
  readonly name: string;
  /** Its netlist net, or -1. */
  readonly net: number;
  /** Pairs of component name (or `PIN`, or `*`) and pin name, flattened. */
  readonly connections: readonly string[];
  /** The `+ ROUTED`, `+ FIXED` and `+ COVER` clauses as written. */
  readonly routeText?: string;
  /** The wires of the route: x1, y1, x2, y2 for each. */
  readonly segments?: Int32Array;
  /** The layer of each of those. */
  readonly segmentLayers?: readonly string[];
  /** Why the route was removed, while `segments` is kept as a guess at the next one. */
  readonly stale?: "connections changed" | "a pin moved";
  readonly extra?: string;
}

/** A top-level statement or section of the DEF, in file order. */
export interface LayoutSection {
  readonly keyword: string;
  /** As written; absent for COMPONENTS, PINS and NETS, which are written from the model. */
  readonly text?: string;
}

/** A DEF, in its own units, bound to the netlist. */
export interface Layout {
  readonly unitsPerMicron: number;
  readonly divider: string;
  readonly busBrackets: string;
  readonly die?: Box;
  readonly rows: readonly Row[];
  readonly components: readonly Component[];
  readonly pins: readonly LayoutPin[];
  readonly nets: readonly LayoutNet[];
  readonly sections: readonly LayoutSection[];
  /** The component of each instance; -1, or past the end, for one that the layout lacks. */
  readonly componentOf: Int32Array;
  /** Fillers of the netlist whose room other cells took. A written netlist leaves them out. */
  readonly removedInstances?: readonly number[];
  /** Where the middle of a new instance should go, if the step that added it chose a site. */
  readonly wantedUm?: ReadonlyMap<number, Point>;
  /** What `place-changes` has done to it in all, by the name of the metric. */
  readonly changeTotals?: Readonly<Record<string, number>>;
}

/** An instance's component, if it has a place. */
export function placedComponent(layout: Layout, instance: number): Component | undefined {
  const index = instance < layout.componentOf.length ? layout.componentOf[instance] : -1;
  const component = index < 0 ? undefined : layout.components[index];
  return component?.status === "UNPLACED" ? undefined : component;
}

/** Moves a point of a macro of the given size to where the orientation puts it. */
export function orient(
  point: Point,
  width: number,
  height: number,
  orientation: Orientation,
): Point {
  const { x, y } = point;
  switch (orientation) {
    case "N":
      return point;
    case "S":
      return { x: width - x, y: height - y };
    case "FN":
      return { x: width - x, y };
    case "FS":
      return { x, y: height - y };
    case "W":
      return { x: height - y, y: x };
    case "E":
      return { x: y, y: width - x };
    case "FW":
      return { x: y, y: x };
    case "FE":
      return { x: height - y, y: width - x };
  }
}

/** All that it takes to find where a pin lies. */
export interface PlacedDesign {
  readonly netlist: Netlist;
  readonly layout: Layout;
  readonly geometry?: Geometry;
}

/**
 * Where a pin lies, in microns. Without the pin's shape this is the middle of the cell, and
 * without the cell's LEF macro its origin. Undefined when the instance is not placed.
 */
export function pinPositionUm(
  { netlist, layout, geometry }: PlacedDesign,
  instance: number,
  pinName?: string,
): Point | undefined {
  const component = placedComponent(layout, instance);
  if (!component) return undefined;
  const x = component.x / layout.unitsPerMicron;
  const y = component.y / layout.unitsPerMicron;
  const macro = geometry?.macros.get(cellOf(netlist, instance).name);
  if (!macro) return { x, y };
  const { widthUm, heightUm } = macro;
  const centre = macro.pins.get(pinName ?? "")?.centreUm ?? { x: widthUm / 2, y: heightUm / 2 };
  const offset = orient(centre, widthUm, heightUm, component.orientation);
  return { x: x + offset.x, y: y + offset.y };
}

/** The distance between two points along the axes. */
export function manhattan(from: Point, to: Point): number {
  return Math.abs(from.x - to.x) + Math.abs(from.y - to.y);
}
