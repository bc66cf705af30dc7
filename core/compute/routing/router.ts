/**
 * A global router for estimates. A net keeps the route that the DEF gives it; any other gets a
 * Steiner tree whose edges take the least crowded L or Z. It makes no detours, and knows no layers.
 */
import type { Point } from "../../model/geometry.js";
import type { Box, Layout, PlacedDesign } from "../../model/layout.js";
import { FIRST_SIGNAL_NET } from "../../model/netlist.js";
import { netPointsUm } from "../placement/wirelength.js";
import { DensityGrid } from "./density.js";
import type { Wires } from "./density.js";
import { steinerTree } from "./steiner.js";

export interface Routing {
  /** In no particular order; empty for a net with fewer than two placed pins. */
  wiresOf(net: number): Wires;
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

/** The three wires of a Z, of which an L has one of no length. */
function shape(from: Point, to: Point, bend: number, upright: boolean): number[] {
  const x = bend === 1 ? to.x : from.x + (to.x - from.x) * bend;
  const y = bend === 1 ? to.y : from.y + (to.y - from.y) * bend;
  return upright
    ? [from.x, from.y, x, from.y, x, from.y, x, to.y, x, to.y, to.x, to.y]
    : [from.x, from.y, from.x, y, from.x, y, to.x, y, to.x, y, to.x, to.y];
}

/** Adds the least crowded shortest way between two points to the grid, and appends it to `wires`. */
export function connect(density: DensityGrid, from: Point, to: Point, wires: number[] = []): void {
  const shorterSide = Math.min(Math.abs(from.x - to.x), Math.abs(from.y - to.y));
  const bends = shorterSide > 2 * density.tileUm ? BENDS.length : L_SHAPES;
  let best: number[] = [];
  let least = Infinity;
  // Both Ls of a straight wire are the same.
  const shapes = shorterSide === 0 ? 1 : 2 * bends - L_SHAPES;
  for (let index = 0; index < shapes; index++) {
    const upright = index < bends;
    const way = shape(from, to, BENDS[upright ? index : index - bends + L_SHAPES], upright);
    const crowding = density.layAll(way, 0);
    if (crowding >= least - 1e-9) continue;
    best = way;
    least = crowding;
  }
  density.layAll(best, 1);
  for (let at = 0; at < best.length; at += 4) {
    if (best[at] === best[at + 2] && best[at + 1] === best[at + 3]) continue;
    wires.push(best[at], best[at + 1], best[at + 2], best[at + 3]);
  }
}

/** The wires of all nets: those of net `n` run from `start[n]` up to `start[n + 1]`. */
class WireStore {
  private values = new Float64Array(1024);
  private readonly start = [0];

  append(wires: Wires): void {
    const length = this.start[this.start.length - 1];
    if (length + wires.length > this.values.length) {
      const larger = new Float64Array(2 * (length + wires.length));
      larger.set(this.values);
      this.values = larger;
    }
    for (let at = 0; at < wires.length; at++) this.values[length + at] = wires[at];
    this.start.push(length + wires.length);
  }

  of(net: number): Float64Array {
    return this.values.subarray(this.start[net], this.start[net + 1]);
  }
}

export function routeDesign(design: PlacedDesign): Routing {
  const { netlist, layout } = design;
  const density = new DensityGrid(areaUm(layout));
  const given = new Map<number, number[]>();
  for (const { net, segments } of layout.nets) {
    if (!segments?.length) continue;
    const wires = Array.from(segments, (units) => units / layout.unitsPerMicron);
    density.layAll(wires, 1);
    given.set(net, given.get(net)?.concat(wires) ?? wires);
  }

  const pointsOf = netPointsUm(design);
  const edges = new WireStore();
  for (let net = 0; net < netlist.netName.length; net++) {
    const { points, parent } = steinerTree(
      net < FIRST_SIGNAL_NET || given.has(net) ? [] : pointsOf(net),
    );
    const ends: number[] = [];
    parent.forEach((upper, lower) => {
      if (upper >= 0) ends.push(points[upper].x, points[upper].y, points[lower].x, points[lower].y);
    });
    edges.append(ends);
  }

  let routes = new WireStore();
  for (let pass = 0; pass < PASSES; pass++) {
    const fresh = new WireStore();
    for (let net = 0; net < netlist.netName.length; net++) {
      if (pass > 0) density.layAll(routes.of(net), -1);
      const ends = edges.of(net);
      const wires: number[] = [];
      for (let at = 0; at < ends.length; at += 4) {
        connect(
          density,
          { x: ends[at], y: ends[at + 1] },
          { x: ends[at + 2], y: ends[at + 3] },
          wires,
        );
      }
      fresh.append(wires);
    }
    routes = fresh;
  }
  return { wiresOf: (net) => given.get(net) ?? routes.of(net), density };
}
