/** Which clock edges start and end the paths of a design. Clocks are ideal: they take no time. */
import { addToGroup } from "../../math/group-by.js";
import { FALL, RISE } from "../../model/cell-timing.js";
import type { Constraints, PortDelay } from "../../model/constraints.js";
import { pinIndex } from "../../model/library.js";
import { cellOf, type Netlist } from "../../model/netlist.js";
import { portBits, portOf } from "../../model/ports.js";
import type { Check, TimingGraph } from "./graph.js";

const TICKS_PER_NS = 10_000;

export interface ClockEdge {
  readonly periodNs: number;
  readonly timeNs: number;
}

export interface Clocking {
  /** By launching edge: the nodes that change, and how long after it. */
  readonly starts: ReadonlyMap<ClockEdge, readonly { node: number; delayNs: number }[]>;
  /** Each check, once for each edge that captures it, with a port's outside delay as setup. */
  readonly ends: readonly (Check & { readonly edge: ClockEdge })[];
}

/** The least time from a launching edge to a later capturing edge. */
export function spacingNs(launch: ClockEdge, capture: ClockEdge): number {
  const ticks = (timeNs: number): number => Math.round(timeNs * TICKS_PER_NS);
  let [step, rest] = [Math.max(1, ticks(launch.periodNs)), ticks(capture.periodNs)];
  while (rest > 0) [step, rest] = [rest, step % rest];
  const gap = ticks(capture.timeNs - launch.timeNs) % step;
  return (gap > 0 ? gap : gap + step) / TICKS_PER_NS;
}

/** By node: the edges of the clocks that cause it. A clock defined on a pin ends those before it. */
function clockNetwork(
  netlist: Netlist,
  { from, to }: TimingGraph,
  { clocks }: Constraints,
  edgesOf: ReadonlyMap<string, ClockEdge[]>,
): Map<number, Set<ClockEdge>> {
  const edgesAt = new Map<number, Set<ClockEdge>>();
  const add = (node: number, edge: ClockEdge): void => {
    if (!edgesAt.get(node)?.add(edge)) edgesAt.set(node, new Set([edge]));
  };
  for (const { name, ports, pins } of clocks) {
    const inputs = ports
      .map((port) => portOf(netlist, port))
      .filter((port) => port.direction !== "output");
    const nets = pins.map(
      ({ instance, pin }) =>
        netlist.pinNet[netlist.pinStart[instance] + pinIndex(cellOf(netlist, instance), pin)],
    );
    for (const net of nets.concat(inputs.map((port) => port.net)))
      for (const edge of [RISE, FALL]) add(2 * net + edge, edgesOf.get(name)![edge]);
  }
  const defined = new Set(edgesAt.keys());
  for (let arc = 0; arc < from.length; arc++) {
    const edges = edgesAt.get(from[arc]);
    if (edges && !defined.has(to[arc])) for (const edge of edges) add(to[arc], edge);
  }
  return edgesAt;
}

/** Without clocks in the constraints, every flip-flop and port is on one clock of `periodNs`. */
export function clockingOf(
  netlist: Netlist,
  graph: TimingGraph,
  constraints: Constraints | undefined,
  periodNs: number,
): Clocking {
  const given = constraints?.clocks.length ? constraints : undefined;
  const clocks = given?.clocks ?? [{ name: "", periodNs, riseNs: 0, fallNs: periodNs / 2 }];
  const edgesOf = new Map(
    clocks.map((clock) => [
      clock.name,
      [clock.riseNs, clock.fallNs].map((timeNs) => ({ periodNs: clock.periodNs, timeNs })),
    ]),
  );
  const network = given && clockNetwork(netlist, graph, given, edgesOf);
  const edgesAt = (pin: number, edge: number): Iterable<ClockEdge> =>
    network ? (network.get(2 * netlist.pinNet[pin] + edge) ?? []) : [edgesOf.get("")![edge]];
  const undelayed = (unwanted: string): PortDelay[] =>
    portBits(netlist)
      .filter(({ direction }) => direction !== unwanted)
      .map(({ reference }) => ({ port: reference, clock: "", delayNs: 0 }));
  const clocked = (delays: readonly PortDelay[]): (PortDelay & { edge: ClockEdge })[] =>
    delays.flatMap((delay) => {
      const edge = delay.clock === undefined ? undefined : edgesOf.get(delay.clock)?.[RISE];
      return edge ? { ...delay, edge } : [];
    });

  const starts = new Map<ClockEdge, { node: number; delayNs: number }[]>();
  const start = (edge: ClockEdge, node: number, delayNs: number): void => {
    addToGroup(starts, edge, { node, delayNs });
  };
  for (const { clockPin, clockEdge, node, delayNs } of graph.launches)
    for (const edge of edgesAt(clockPin, clockEdge)) start(edge, node, delayNs);
  for (const { port, edge, delayNs } of clocked(given?.inputDelays ?? undelayed("output"))) {
    const node = 2 * portOf(netlist, port).net;
    if (!network?.has(node)) for (const each of [RISE, FALL]) start(edge, node + each, delayNs);
  }

  const outside = new Map<number, ReturnType<typeof clocked>>();
  for (const delay of clocked(given?.outputDelays ?? undelayed("input"))) {
    const sink = ~portOf(netlist, delay.port).index;
    addToGroup(outside, sink, delay);
  }
  const ends = graph.checks.flatMap((check) =>
    check.sink < 0
      ? (outside.get(check.sink) ?? []).map(({ edge, delayNs }) => ({
          ...check,
          edge,
          setupNs: check.setupNs + delayNs,
        }))
      : Array.from(edgesAt(check.clockPin, check.clockEdge), (edge) => ({ ...check, edge })),
  );
  return { starts, ends };
}
