/**
 * A global router for estimates. A net keeps the route that the DEF gives it; any other gets a
 * Steiner tree whose edges take the least crowded L or Z. It makes no detours, and knows no layers.
 */
import type { Point } from "../../math/point.js";
import type { Box, Layout, PlacedDesign } from "../../model/layout.js";
import { FIRST_SIGNAL_NET } from "../../model/netlist.js";
import { netPointsUm } from "../placement/wirelength.js";
import { DensityGrid, type Wires } from "./density.js";
import { steinerTree } from "./steiner.js";

export interface Routing {
  /** In no particular order; empty for a net with fewer than two placed pins. */
  wiresOf(net: number): readonly number[];
  readonly density: DensityGrid;
}

/** Where along an edge its middle wire may lie. The ends make an L. */
const BENDS = [0, 1, 0.5, 0.25, 0.75];
const L_SHAPES = 2;
/** The second pass lays each net again, now that all the others are known. */
const PASSES = 2;

/** The die in microns, or without one the box around the cells. */
export function areaUm({ die, components, unitsPerMicron }: Layout): Box {
  let { left, bottom, right, top } = die ?? { left: 0, bottom: 0, right: 1, top: 1 };
  for (const { x, y } of die ? [] : components) {
    [left, bottom] = [Math.min(left, x), Math.min(bottom, y)];
    [right, top] = [Math.max(right, x), Math.max(top, y)];
  }
  const um = (units: number): number => units / unitsPerMicron;
  return { left: um(left), bottom: um(bottom), right: um(right), top: um(top) };
}

/** A shortest way between two points: a Z of three wires, of which an L has one of no length. */
class Way {
  /** Four points, as x, y pairs. */
  private readonly corners = new Float64Array(8);
  private bends = L_SHAPES;

  constructor(private readonly density: DensityGrid) {}

  /** `ends` has x1, y1, x2, y2 from `at` on. */
  between(ends: Wires, at: number): this {
    const { corners } = this;
    corners[0] = ends[at];
    corners[1] = ends[at + 1];
    corners[6] = ends[at + 2];
    corners[7] = ends[at + 3];
    this.bends = this.shorterSide() > 2 * this.density.tileUm ? BENDS.length : L_SHAPES;
    return this;
  }

  /** Takes the shape with this number. The first ones have an upright middle wire. */
  shaped(shape: number): this {
    const { corners, bends } = this;
    const axis = shape < bends ? 0 : 1;
    const bend = BENDS[shape < bends ? shape : shape - bends + L_SHAPES];
    const from = corners[axis];
    const to = corners[6 + axis];
    corners[2 + axis] = corners[4 + axis] = bend === 1 ? to : from + (to - from) * bend;
    corners[3 - axis] = corners[1 - axis];
    corners[5 - axis] = corners[7 - axis];
    return this;
  }

  /** As `DensityGrid.lay`. */
  lay(times: number): number {
    const { corners, density } = this;
    let crowding = 0;
    for (let at = 0; at < 6; at += 2) {
      crowding += density.lay(
        corners[at],
        corners[at + 1],
        corners[at + 2],
        corners[at + 3],
        times,
      );
    }
    return crowding;
  }

  /** Adds the least crowded shape to the grid, and returns its number. */
  layBest(): number {
    let best = 0;
    let least = Infinity;
    // A straight wire has no choice.
    const shapes = this.shorterSide() === 0 ? 0 : 2 * this.bends - L_SHAPES;
    for (let shape = 0; shape < shapes; shape++) {
      const crowding = this.shaped(shape).lay(0);
      if (crowding >= least - 1e-9) continue;
      best = shape;
      least = crowding;
    }
    this.shaped(best).lay(1);
    return best;
  }

  appendTo(wires: number[]): void {
    const { corners } = this;
    for (let at = 0; at < 6; at += 2) {
      if (corners[at] === corners[at + 2] && corners[at + 1] === corners[at + 3]) continue;
      wires.push(corners[at], corners[at + 1], corners[at + 2], corners[at + 3]);
    }
  }

  private shorterSide(): number {
    const { corners } = this;
    return Math.min(Math.abs(corners[0] - corners[6]), Math.abs(corners[1] - corners[7]));
  }
}

/** Adds the least crowded shortest way between two points to the grid, and appends it to `wires`. */
export function connect(density: DensityGrid, from: Point, to: Point, wires: number[] = []): void {
  const way = new Way(density).between([from.x, from.y, to.x, to.y], 0);
  way.layBest();
  way.appendTo(wires);
}

/** The edges of net `n` are those from `start[n]` up to `start[n + 1]`, with four ends each. */
function treeEdges(
  design: PlacedDesign,
  isRouted: (net: number) => boolean,
): { start: Int32Array; ends: Float64Array } {
  const { netlist, layout } = design;
  const pointsOf = netPointsUm(design);
  const start = new Int32Array(netlist.netName.length + 1);
  // Enough for all but trees with many branch points. Growing so large an array is costly.
  let ends = new Float64Array(4 * (netlist.pinNet.length + layout.pins.length));
  for (let net = FIRST_SIGNAL_NET, at = 0; net < netlist.netName.length; net++) {
    const { points, parent } = steinerTree(isRouted(net) ? [] : pointsOf(net));
    if (at + 4 * points.length > ends.length) {
      const larger = new Float64Array(2 * (at + 4 * points.length));
      larger.set(ends);
      ends = larger;
    }
    for (let lower = 0; lower < parent.length; lower++) {
      if (parent[lower] < 0) continue;
      ends[at++] = points[parent[lower]].x;
      ends[at++] = points[parent[lower]].y;
      ends[at++] = points[lower].x;
      ends[at++] = points[lower].y;
    }
    start[net + 1] = at / 4;
  }
  return { start, ends };
}

/** The design's wires: its own routes, and estimates for the other nets. */
export function routeDesign(design: PlacedDesign): Routing {
  const { layout } = design;
  const density = new DensityGrid(areaUm(layout));
  const given = new Map<number, number[]>();
  for (const { net, segments } of layout.nets) {
    if (!segments?.length) continue;
    const wires = Array.from(segments, (units) => units / layout.unitsPerMicron);
    density.layAll(wires, 1);
    given.set(net, given.get(net)?.concat(wires) ?? wires);
  }

  const { start, ends } = treeEdges(design, (net) => given.has(net));
  const shapes = new Uint8Array(start[start.length - 1]);
  const way = new Way(density);
  const routed = (edge: number): Way => way.between(ends, 4 * edge).shaped(shapes[edge]);
  for (let pass = 0; pass < PASSES; pass++) {
    for (let net = 0; net + 1 < start.length; net++) {
      for (let edge = start[net]; pass > 0 && edge < start[net + 1]; edge++) routed(edge).lay(-1);
      for (let edge = start[net]; edge < start[net + 1]; edge++)
        shapes[edge] = way.between(ends, 4 * edge).layBest();
    }
  }
  const wiresOf = (net: number): number[] => {
    const wires: number[] = [];
    for (let edge = start[net]; edge < start[net + 1]; edge++) routed(edge).appendTo(wires);
    return given.get(net) ?? wires;
  };
  return { wiresOf, density };
}
