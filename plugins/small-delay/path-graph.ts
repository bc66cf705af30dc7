/**
 * The paths from scanned flip-flops to the ends that a capture shows. A node is an edge of a net at
 * its driver. A line is the place of a transition fault: a node, or an edge at an input pin or an output.
 */
import { cellOf, connectivityOf, derived, drives } from "scanloom/sdk/netlist";
import { pinIndex, portBits, type Cell, type Netlist } from "scanloom/sdk/netlist";
import { describeSite } from "scanloom/sdk/test";
import { RISE, type Analysis } from "scanloom/sdk/timing";
import { waysThrough } from "./passing.js";
import type { End } from "./path-ends.js";

/** Values of a cell's pins, each as `2 * index + value`, that let an edge through it. */
export type Sides = readonly number[];

/** In topological order. */
export interface Arcs {
  readonly from: number[];
  readonly to: number[];
  readonly pin: number[];
  readonly delayNs: number[];
  /** Any one of them will do. */
  readonly sides: (readonly Sides[])[];
}

/** The value that a node's net has after its edge. */
export function finalValue(node: number): 0 | 1 {
  return (node & 1) === RISE ? 1 : 0;
}

const knownSides = derived<Cell, Map<number, readonly Sides[]>>(() => new Map());

function sidesOf(cell: Cell, input: number, output: number, inverts: boolean): readonly Sides[] {
  const key = 2 * (input * cell.pins.length + output) + Number(inverts);
  const known = knownSides(cell);
  if (!known.has(key)) {
    const { function: result, threeState } = cell.pins[output];
    const ways = result ? waysThrough(result, cell.pins[input].name, inverts, threeState) : [];
    const sides = ways.map((way) =>
      [...way].map(([name, value]) => 2 * pinIndex(cell, name) + value),
    );
    // What a cell stores is no pin, and so cannot be asked for.
    known.set(
      key,
      sides.filter((each) => each.every((side) => side >= 0)),
    );
  }
  return known.get(key)!;
}

/** The arcs that a start reaches and that some values let pass. Of conditional ones, the slowest counts. */
function arcsOf({ design: { netlist }, graph }: Analysis, startNs: Float64Array): Arcs {
  const arcs: Arcs = { from: [], to: [], pin: [], delayNs: [], sides: [] };
  const isReached = Uint8Array.from(startNs, (timeNs) => Number(timeNs > -Infinity));
  const { pinInstance } = connectivityOf(netlist);
  const intoNet = new Map<number, number>();
  graph.from.forEach((from, given) => {
    const [to, pin, delayNs] = [graph.to[given], graph.pin[given], graph.delayNs[given]];
    if (to >> 1 !== graph.to[given - 1] >> 1) intoNet.clear();
    if (!isReached[from]) return;
    const key = 4 * pin + 2 * (from & 1) + (to & 1);
    const twin = intoNet.get(key);
    if (twin !== undefined) {
      arcs.delayNs[twin] = Math.max(arcs.delayNs[twin], delayNs);
      return;
    }
    const [cell, first] = [cellOf(netlist, pinInstance[pin]), netlist.pinStart[pinInstance[pin]]];
    const output = cell.pins.findIndex(
      (each, index) => drives(each) && netlist.pinNet[first + index] === to >> 1,
    );
    const sides = sidesOf(cell, pin - first, output, finalValue(from) !== finalValue(to));
    if (sides.length === 0) return;
    intoNet.set(key, arcs.from.length);
    isReached[to] = 1;
    arcs.from.push(from);
    arcs.to.push(to);
    arcs.pin.push(pin);
    arcs.delayNs.push(delayNs);
    arcs.sides.push(sides);
  });
  return arcs;
}

export interface Sweep {
  /** By node: the latest arrival, and the latest time that meets every deadline. */
  readonly arrivalNs: Float64Array;
  readonly requiredNs: Float64Array;
  /** By line; `Infinity` for one that is on no path. */
  readonly slackNs: Float64Array;
}

export class PathGraph {
  readonly netlist: Netlist;
  readonly arcs: Arcs;
  readonly lineCount: number;

  constructor(
    analysis: Analysis,
    readonly startNs: Float64Array,
    readonly ends: readonly End[],
  ) {
    const netlist = (this.netlist = analysis.design.netlist);
    this.arcs = arcsOf(analysis, startNs);
    this.lineCount = startNs.length + 2 * (netlist.pinNet.length + portBits(netlist).length);
  }

  /** The line of a node's edge at an input pin or an output that its net feeds. */
  lineAt(site: number, node: number): number {
    const place = site < 0 ? this.netlist.pinNet.length + ~site : site;
    return this.startNs.length + 2 * place + (node & 1);
  }

  /** The line of any site that is slow to leave a value. */
  lineOfFault(site: number, value: number): number {
    const { net, direction } = describeSite(this.netlist, site);
    if (net < 0) return -1;
    const node = 2 * net + (value === 0 ? RISE : RISE ^ 1);
    return (direction === "output") === site >= 0 ? node : this.lineAt(site, node);
  }

  /** The first pin of the cell that an arc passes. */
  firstPinOf(arc: number): number {
    return this.netlist.pinStart[connectivityOf(this.netlist).pinInstance[this.arcs.pin[arc]]];
  }

  /** Static timing against some deadlines. With the sign -1 all times are negated, which finds the shortest paths. */
  sweep(deadlineOf: (end: End) => number, sign: 1 | -1 = 1): Sweep {
    const { from, to, pin, delayNs } = this.arcs;
    const arrivalNs = this.startNs.map((timeNs) => (timeNs > -Infinity ? sign * timeNs : timeNs));
    for (let arc = 0; arc < from.length; arc++)
      arrivalNs[to[arc]] = Math.max(arrivalNs[to[arc]], arrivalNs[from[arc]] + sign * delayNs[arc]);
    const requiredNs = new Float64Array(arrivalNs.length).fill(Infinity);
    const slackNs = new Float64Array(this.lineCount).fill(Infinity);
    const require = (site: number, node: number, timeNs: number): void => {
      requiredNs[node] = Math.min(requiredNs[node], timeNs);
      for (const line of [node, this.lineAt(site, node)])
        slackNs[line] = Math.min(slackNs[line], timeNs - arrivalNs[node]);
    };
    for (const end of this.ends)
      require(end.site, end.node, sign * (deadlineOf(end) - end.setupNs));
    for (let arc = from.length - 1; arc >= 0; arc--)
      require(pin[arc], from[arc], requiredNs[to[arc]] - sign * delayNs[arc]);
    return { arrivalNs, requiredNs, slackNs };
  }
}
