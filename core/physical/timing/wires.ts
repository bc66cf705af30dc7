/** The wires of a design's nets, and their Elmore delays. */
import { addToGroup } from "../../math/group-by.js";
import type { Point } from "../../math/point.js";
import { connectivityOf, sinksOfNet } from "../../model/connectivity.js";
import type { Geometry } from "../../model/geometry.js";
import { pinPositionUm, type Layout } from "../../model/layout.js";
import type { Library } from "../../model/library.js";
import { cellOf, cellPinOf, type Netlist } from "../../model/netlist.js";
import { portBits } from "../../model/ports.js";
import type { Terminal, WireConstants } from "../../model/timing.js";
import { portPositionsUm } from "../placement/wirelength.js";
import { cellDelaysIn } from "./cell-delays.js";
import { treeAlong, treeThrough, type SinkTree } from "./wire-tree.js";

/** Turns ohms times picofarads into nanoseconds. */
export const NS_PER_OHM_PF = 0.001;

/** A pin number of the netlist, or `~index` for a port bit. */
export type Sink = number;

export interface WiredDesign {
  readonly netlist: Netlist;
  readonly library: Library;
  readonly layout?: Layout;
  readonly geometry?: Geometry;
  /** The sinks that only scan uses, each with its tap if one was chosen; else the nearest point. */
  readonly scanSinks?: ReadonlyMap<Sink, Point | undefined>;
  /** Leaves those sinks unconnected, which shows what their wires cost. */
  readonly unstitched?: boolean;
}

export interface NetWire extends SinkTree {
  readonly sinks: Sink[];
}

/** A sink by its instance and pin name. */
export function terminalOf(netlist: Netlist, sink: Sink): Terminal {
  if (sink < 0) return { instance: -1, pin: portBits(netlist)[~sink].reference };
  const instance = connectivityOf(netlist).pinInstance[sink];
  return { instance, pin: cellPinOf(netlist, instance, sink).name };
}

/** The wire tree of each net, from its route or an estimate. */
export class Wires {
  private readonly routes = new Map<number, Int32Array>();
  private readonly portsOn = new Map<number, number[]>();

  constructor(private readonly design: WiredDesign) {
    for (const { net, segments } of design.layout?.nets ?? [])
      if (segments?.length && !this.routes.has(net)) this.routes.set(net, segments);
    for (const { index, net } of portBits(design.netlist)) addToGroup(this.portsOn, net, index);
  }

  /** Undefined for what is not placed. */
  positionUm(sink: Sink): Point | undefined {
    const { netlist, layout, geometry } = this.design;
    const { instance, pin } = terminalOf(netlist, sink);
    if (!layout) return undefined;
    if (instance < 0) return portPositionsUm(layout).get(pin);
    return pinPositionUm({ netlist, layout, geometry }, instance, pin);
  }

  loadPf(sink: Sink, edge: number): number {
    if (sink < 0) return 0;
    const { netlist, library } = this.design;
    const instance = connectivityOf(netlist).pinInstance[sink];
    const { loadPf } = cellDelaysIn(library)(cellOf(netlist, instance));
    return loadPf[2 * (sink - netlist.pinStart[instance]) + edge];
  }

  /** Along the DEF's route if there is one, and else a Steiner tree. Unplaced pins take no wire. */
  of(net: number): NetWire {
    const { netlist, layout, scanSinks, unstitched } = this.design;
    const ports = this.portsOn.get(net) ?? [];
    const outputs = ports.filter((port) => portBits(netlist)[port].direction !== "input");
    const all = sinksOfNet(netlist, net).concat(outputs.map((port) => ~port));
    const sinks = all.filter((sink) => !scanSinks?.has(sink));
    const known = sinks.map((sink) => this.positionUm(sink));
    const pin = connectivityOf(netlist).driverPin[net];
    const source = pin >= 0 ? pin : ports.map((port) => ~port).at(0);
    const placed = source === undefined ? undefined : this.positionUm(source);
    const driver = placed ?? known.find(Boolean) ?? { x: 0, y: 0 };
    const points = known.map((point) => point ?? driver);
    const route = this.routes.get(net);
    const { tree, nodes } = route
      ? treeAlong(
          Array.from(route, (units) => units / layout!.unitsPerMicron),
          driver,
          points,
        )
      : treeThrough(driver, points);
    for (const sink of unstitched ? [] : all) {
      if (!scanSinks?.has(sink)) continue;
      const point = (placed && this.positionUm(sink)) ?? driver;
      sinks.push(sink);
      nodes.push(tree.branch(scanSinks.get(sink) ?? point, point));
    }
    return { tree, sinks, nodes };
  }
}

/** The capacitance of a net's wire, and the Elmore delay to each sink with the given pin loads. */
export function elmoreOf(
  { tree, nodes }: NetWire,
  loadsPf: readonly number[],
  { ohmsPerUm, picofaradsPerUm }: WireConstants,
): { wirePf: number; delaysNs: number[] } {
  const order = tree.downwards();
  const belowPf = order.map(() => 0);
  const delayNs = order.map(() => 0);
  nodes.forEach((node, sink) => (belowPf[node] += loadsPf[sink]));
  let wirePf = 0;
  for (let at = order.length - 1; at > 0; at--) {
    const node = order[at];
    const lengthUm = tree.lengthUm(node);
    const ownPf = lengthUm * picofaradsPerUm;
    delayNs[node] = lengthUm * ohmsPerUm * (ownPf / 2 + belowPf[node]) * NS_PER_OHM_PF;
    belowPf[tree.parent[node]] += ownPf + belowPf[node];
    wirePf += ownPf;
  }
  for (let at = 1; at < order.length; at++) delayNs[order[at]] += delayNs[tree.parent[order[at]]];
  return { wirePf, delaysNs: nodes.map((node) => delayNs[node]) };
}
