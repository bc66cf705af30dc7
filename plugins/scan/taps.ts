/**
 * A scan input need only reach the net of the flip-flop before it, not that flip-flop's pin (Gupta,
 * Kahng and Mantik, "Routing-Aware Scan Chain Ordering").
 */
import { chainPorts, planChains } from "scanloom/sdk/chains";
import { dataPathOf, exitPinsOf, scanStructureOf } from "scanloom/sdk/circuit";
import {
  centresUm,
  clamp,
  manhattan,
  pinPositionUm,
  portDistanceUm,
  portSpotUm,
  routeDesign,
} from "scanloom/sdk/layout";
import type { Layout, PlacedDesign, Wires } from "scanloom/sdk/layout";
import type { Point } from "scanloom/sdk/math";
import { cellOf, netAt, OPEN, pinIndex, portOf, type Cell } from "scanloom/sdk/netlist";
import type { StepContext } from "scanloom/sdk/plugin";
import type { ScanElement, ScanPlan, Selection } from "scanloom/sdk/test";

/** An output that shows an element's last bit. Its wires start with one of no length, at the pin. */
export interface Tap {
  readonly pin: string;

  readonly wires: Wires;
}

export interface ScanSite {
  /** Where the scan path enters: the scan input if there is one yet, and else the data input. */
  readonly entry: Point;
  /** The element's `outPin` if it has one, or else its used outputs; the inserter's choice first. */
  readonly taps: readonly Tap[];
}

const MAXIMUM_REACH_POINTS = 24;
/** About the width of a flip-flop: closer points along a net would find the same neighbours. */
const REACH_SPACING_UM = 8;

export function distanceToWires(wires: Wires, { x, y }: Point): number {
  let least = Infinity;
  for (let at = 0; at < wires.length; at += 4) {
    const across = Math.abs(x - clamp(x, wires[at], wires[at + 2]));
    if (across >= least) continue;
    least = Math.min(least, across + Math.abs(y - clamp(y, wires[at + 1], wires[at + 3])));
  }
  return least;
}

export function nearestOnWires(wires: Wires, { x, y }: Point): Point {
  let [least, nearest] = [Infinity, { x, y }];
  for (let at = 0; at < wires.length; at += 4) {
    const spot = {
      x: clamp(x, wires[at], wires[at + 2]),
      y: clamp(y, wires[at + 1], wires[at + 3]),
    };
    const distance = manhattan({ x, y }, spot);
    if (distance < least) [least, nearest] = [distance, spot];
  }
  return nearest;
}

/** The two ends of the shortest wire from these to a port, which may have no position yet. */
export function wayToPort(layout: Layout, port: Point | undefined, wires: Wires): [Point, Point] {
  if (port) return [nearestOnWires(wires, port), port];
  let tap = { x: wires[0], y: wires[1] };
  for (let at = 2; at < wires.length; at += 2) {
    const end = { x: wires[at], y: wires[at + 1] };
    if (portDistanceUm(layout, port, end) < portDistanceUm(layout, port, tap)) tap = end;
  }
  return [tap, portSpotUm(layout, port, tap)];
}

/** The pins, and a bounded number of points along the wires. */
function pointsAlong({ taps }: ScanSite): Point[] {
  const lengthAt = (wires: Wires, at: number): number =>
    Math.abs(wires[at + 2] - wires[at]) + Math.abs(wires[at + 3] - wires[at + 1]);
  return taps.flatMap(({ wires }) => {
    let total = 0;
    for (let at = 0; at < wires.length; at += 4) total += lengthAt(wires, at);
    const step = Math.max(REACH_SPACING_UM, total / MAXIMUM_REACH_POINTS);
    const points = [{ x: wires[0], y: wires[1] }];
    for (let at = 0, ahead = step / 2; at < wires.length; at += 4) {
      const length = lengthAt(wires, at);
      for (; ahead < length; ahead += step) {
        const x = wires[at] + ((wires[at + 2] - wires[at]) * ahead) / length;
        points.push({ x, y: wires[at + 1] + ((wires[at + 3] - wires[at + 1]) * ahead) / length });
      }
      ahead -= length;
    }
    return points;
  });
}

/** The design less the wires of the chains that are to be reordered, which will not stay. */
function withoutScanHops(design: PlacedDesign, { chains = [] }: Selection): PlacedDesign {
  if (chains.length === 0) return design;
  const { netlist, layout } = design;
  const pinNet = netlist.pinNet.slice();
  const cut = new Set<number>();
  const cutPorts = new Set<string | undefined>();
  for (const { runs, exit, scanOut } of chains) {
    for (const entry of [...runs.map((run) => run.elements[0].entry), exit]) {
      if (entry === "port") {
        cut.add(portOf(netlist, scanOut).net);
        cutPorts.add(scanOut);
      } else if (entry) {
        const pin =
          netlist.pinStart[entry.instance] + pinIndex(cellOf(netlist, entry.instance), entry.pin);
        cut.add(pinNet[pin]);
        pinNet[pin] = OPEN;
      }
    }
  }
  const nets = layout.nets.filter(({ net }) => !cut.has(net));
  const pins = layout.pins.filter(({ port }) => !cutPorts.has(port));
  return { ...design, netlist: { ...netlist, pinNet }, layout: { ...layout, nets, pins } };
}

export type Routing = ReturnType<typeof routeDesign>;

const routings = new WeakMap<Selection, { design: PlacedDesign; routing: Routing }>();

/** The routes that the scan path can build on. Steps with the same inputs share one result. */
export function routingFor(design: PlacedDesign, selection: Selection): Routing {
  const known = routings.get(selection);
  const parts = ["netlist", "layout", "geometry"] as const;
  if (known && parts.every((part) => known.design[part] === design[part])) return known.routing;
  const routing = routeDesign(withoutScanHops(design, selection));
  routings.set(selection, { design, routing });
  return routing;
}

function entryPinOf(cell: Cell): string | undefined {
  return scanStructureOf(cell)?.links[0].inPin ?? dataPathOf(cell)?.dataPins[0];
}

export function scanSites(
  design: PlacedDesign,
  routing: Routing,
  elements: readonly ScanElement[],
): ScanSite[] {
  const { netlist } = design;
  const centres = centresUm(design, elements);
  return elements.map(({ instance, entry, outPin }, index) => {
    const cell = cellOf(netlist, instance);
    const named = outPin !== undefined && pinIndex(cell, outPin) >= 0;
    const outputs = named ? [outPin] : exitPinsOf(cell);
    const used = outputs.filter((pin) => netAt(netlist, instance, pin) !== OPEN);
    const taps = (used.length > 0 ? used : [outputs[0] ?? ""]).map((pin) => {
      const { x, y } = pinPositionUm(design, instance, pin) ?? centres[index];
      const net = netAt(netlist, instance, pin);
      return { pin, wires: [x, y, x, y].concat(net === OPEN ? [] : routing.wiresOf(net)) };
    });
    const position = pinPositionUm(
      design,
      entry?.instance ?? instance,
      entry?.pin ?? entryPinOf(cell),
    );
    return { entry: position ?? centres[index], taps };
  });
}

/**
 * Chains whose hops start anywhere on an element's nets. Elements go by their place in the selection.
 * `exitPin` chooses the output that leads to the next element, or without one to the scan output.
 */
export async function planFromNets(
  context: StepContext<"netlist" | "layout" | "selection">,
  options: Parameters<typeof planChains>[1],
  sites: readonly ScanSite[],
  hop: (from: number, to: number) => number,
  exitPin: (from: number, to: number, scanOut: Point | undefined) => string | undefined,
): Promise<ScanPlan> {
  const reach = sites.map(pointsAlong);
  const points = sites.map((site) => site.entry);
  const costs = { symmetric: false, points, hop, reach: (from: number) => reach[from] };
  const plan = await planChains(context, options, costs);
  const indexOf = new Map(context.get("selection").elements.map((element, at) => [element, at]));
  const ports = chainPorts(context, options, plan.chains.length);
  const chains = plan.chains.map((chain, index) =>
    chain.map((element, position) => {
      const [from, to] = [indexOf.get(element)!, indexOf.get(chain[position + 1]) ?? -1];
      return { ...element, outPin: exitPin(from, to, ports[index].scanOut) ?? element.outPin };
    }),
  );
  return { chains };
}
