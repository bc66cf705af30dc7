/** Estimates, from the tables of a cell and of its drivers, what each other size of it would gain. */
import { cellOf, connectivityOf, FIRST_SIGNAL_NET, netAt, pinsOfNet } from "scanloom/sdk/netlist";
import type { Cell } from "scanloom/sdk/netlist";
import { cellDelaysIn, FALL, lookUp, RISE, type Analysis, type Sink } from "scanloom/sdk/timing";

/** How much of an added slew the gates that follow turn into delay, roughly. */
const SLEW_SHARE = 0.4;
const LEAST_GAIN_NS = 0.0005;

export interface Offer {
  readonly instance: number;
  readonly cell: Cell;
  /** The sum over the endpoints in need. */
  readonly gainNs: number;
  /** The nets whose delays change. */
  readonly nets: readonly number[];
}

/** By net: how many of the endpoints have their slowest path through it. Near ties share one. */
function pathCounts(
  { design, graph, clocking, slacks }: Analysis,
  endpoints: ReadonlySet<Sink>,
  tieNs: number,
): Float64Array {
  const counts = new Float64Array(design.netlist.netName.length);
  const waiting = new Set(endpoints);
  for (const { sink, node } of clocking.ends) if (waiting.delete(sink)) counts[node >> 1]++;
  for (let end = graph.to.length, start = end; end > 0; end = start) {
    const net = graph.to[end - 1] >> 1;
    while (start > 0 && graph.to[start - 1] >> 1 === net) start--;
    if (counts[net] === 0) continue;
    const pins = [...new Set(graph.pin.slice(start, end))];
    const leastNs = Math.min(...pins.map(slacks.throughNs));
    const slowest = pins.filter((pin) => slacks.throughNs(pin) <= leastNs + tieNs);
    for (const pin of slowest) counts[design.netlist.pinNet[pin]] += counts[net] / slowest.length;
  }
  return counts;
}

/** The delay to a net from the latest input of its driver, if that were `cell`, with more load. */
function stageNs(
  { design, graph, slacks }: Analysis,
  net: number,
  morePf = 0,
  cell?: Cell,
): number {
  const { netlist, library } = design;
  const { driverPin, pinInstance } = connectivityOf(netlist);
  if (driverPin[net] < 0) return 0;
  const instance = pinInstance[driverPin[net]];
  const [own, first] = [cellOf(netlist, instance), netlist.pinStart[instance]];
  const output = own.pins[driverPin[net] - first].name;
  const latest = cellDelaysIn(library)(own)
    .arcs.filter(({ kind, to }) => kind !== "setup" && first + to === driverPin[net])
    .map(({ kind, from }) => ({
      from,
      slackNs: kind === "launch" ? -Infinity : slacks.throughNs(first + from),
    }))
    .sort((a, b) => a.slackNs - b.slackNs)
    .at(0);
  if (!latest) return 0;
  const { pins } = cell ?? own;
  const arcs = cellDelaysIn(library)(cell ?? own).arcs.filter(
    ({ from, to }) => pins[to].name === output && pins[from].name === own.pins[latest.from].name,
  );
  const input = netlist.pinNet[first + latest.from];
  const edgeNs = (edge: number): number =>
    arcs.reduce((most, { kind, delay, slew }) => {
      const cause = kind === "negative" ? edge ^ 1 : edge;
      const slewNs = kind === "launch" ? 0 : (graph.slewNs[2 * input + cause] ?? 0);
      const [delayNs, slowerNs] = [delay[edge], slew[edge]].map((table) =>
        table ? lookUp(table, slewNs, graph.loadPf[2 * net + edge] + morePf) : 0,
      );
      return Math.max(most, delayNs + SLEW_SHARE * slowerNs);
    }, 0);
  return (edgeNs(RISE) + edgeNs(FALL)) / 2;
}

/** By net: how much later it gets if an instance takes another cell. */
function changesNs(analysis: Analysis, instance: number, cell: Cell): Map<number, number> {
  const { netlist, library } = analysis.design;
  const own = cellOf(netlist, instance);
  const loadPf = (of: Cell, name: string): number => {
    const pin = of.pins.findIndex((each) => each.name === name);
    const loads = cellDelaysIn(library)(of).loadPf;
    return (loads[2 * pin + RISE] + loads[2 * pin + FALL]) / 2;
  };
  const changes = new Map<number, number>();
  for (const { name, direction } of own.pins) {
    const net = netAt(netlist, instance, name);
    if (direction === "supply" || net < FIRST_SIGNAL_NET) continue;
    const laterNs =
      direction === "input"
        ? stageNs(analysis, net, loadPf(cell, name) - loadPf(own, name))
        : stageNs(analysis, net, 0, cell);
    changes.set(net, (changes.get(net) ?? 0) + laterNs - stageNs(analysis, net));
  }
  return changes;
}

/** A cell that does not may drive a clock, or a path with a constraint that is not known here. */
function drivesTimedNet({ design: { netlist }, slacks }: Analysis, instance: number): boolean {
  return cellOf(netlist, instance).pins.some(
    ({ name, direction }) =>
      direction === "output" && slacks.netNs[netAt(netlist, instance, name)] < Infinity,
  );
}

/**
 * The changes that would bring some endpoints earlier, best first: of the cells on their slowest
 * paths, and of those that load them. Delay on another net counts against a change
 * if it takes that net's slack below `marginNs`.
 */
export function offersFor(
  analysis: Analysis,
  endpoints: ReadonlySet<Sink>,
  sizesOf: (instance: number) => readonly Cell[],
  marginNs: number,
): Offer[] {
  const { netlist } = analysis.design;
  const { netNs } = analysis.slacks;
  const { pinInstance } = connectivityOf(netlist);
  const counts = pathCounts(analysis, endpoints, marginNs);
  const instances = new Set<number>();
  counts.forEach((count, net) => {
    if (count > 0) for (const pin of pinsOfNet(netlist, net)) instances.add(pinInstance[pin]);
  });
  const offers: Offer[] = [];
  for (const instance of instances) {
    if (!drivesTimedNet(analysis, instance)) continue;
    for (const cell of sizesOf(instance)) {
      const changes = changesNs(analysis, instance, cell);
      let gainNs = 0;
      for (const [net, laterNs] of changes) {
        const harms = laterNs > 0 && netNs[net] - laterNs < marginNs;
        gainNs -= laterNs * (counts[net] || Number(harms));
      }
      const nets = [...changes.keys()].filter((net) => netNs[net] < Infinity);
      if (gainNs > LEAST_GAIN_NS) offers.push({ instance, cell, gainNs, nets });
    }
  }
  return offers.sort((a, b) => b.gainNs - a.gainNs);
}
