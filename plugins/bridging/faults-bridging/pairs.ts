/** The pairs of nets whose short a scan test can be sure of. */
import { asynchronousLines, dependenceIn, fanoutOf, logicModelOf } from "scanloom/sdk/circuit";
import { connectivityOf, portBits, type Netlist } from "scanloom/sdk/netlist";
import type { Neighbours } from "./neighbours.js";

export interface Pairs {
  /** By net: the nets that it may be shorted to. Each pair is listed both ways. */
  readonly partners: ReadonlyMap<number, ReadonlySet<number>>;
  /** By net: the site of its only driver. */
  readonly drivers: ReadonlyMap<number, number>;
  /** Closer pairs that were passed over. */
  readonly leftOut: number;
}

/** The nets that one pin or input drives, and that something reads. */
function driverSites(netlist: Netlist): Map<number, number> {
  const logic = logicModelOf(netlist);
  const { start } = fanoutOf(logic.circuit);
  const drivers = new Map<number, number>();
  connectivityOf(netlist).driverPin.forEach((pin, net) => {
    if (pin >= 0 && logic.pinGate[pin] >= 0) drivers.set(net, pin);
  });
  for (const { index, net } of portBits(netlist))
    if (logic.ports[index].input >= 0) drivers.set(net, ~index);
  for (const { net } of logic.buses) drivers.delete(net);
  for (const net of drivers.keys())
    if (start[logic.netGate[net]] === start[logic.netGate[net] + 1]) drivers.delete(net);
  return drivers;
}

/**
 * Each net with its closest neighbours. A short to a clock or reset line races, and one between a net and another that
 * it feeds may latch or oscillate. No pattern is sure to show those, so they are passed over.
 */
export function closestPairs(netlist: Netlist, neighbours: Neighbours, perNet: number): Pairs {
  const logic = logicModelOf(netlist);
  const { netGate } = logic;
  const [drivers, isAsynchronous] = [driverSites(netlist), asynchronousLines(logic)];
  const follows = dependenceIn(logic);
  const isSure = (...nets: number[]): boolean => {
    const [first, second] = nets.map((net) => netGate[net]);
    const races = isAsynchronous[first] || isAsynchronous[second];
    return !races && !follows(first, second) && !follows(second, first);
  };
  const partners = new Map<number, Set<number>>();
  const join = (net: number, other: number): unknown =>
    partners.set(net, (partners.get(net) ?? new Set<number>()).add(other));
  const leftOut = new Set<number>();
  for (const [net, weights] of neighbours) {
    if (!drivers.has(net)) continue;
    const ranked = [...weights].filter(([other]) => drivers.has(other));
    ranked.sort(([a, heavy], [b, heavier]) => heavier - heavy || a - b);
    let room = perNet;
    for (const [other] of isAsynchronous[netGate[net]] ? ranked.slice(0, perNet) : ranked) {
      if (!partners.get(net)?.has(other) && !isSure(net, other)) {
        leftOut.add(Math.min(net, other) * netGate.length + Math.max(net, other));
        continue;
      }
      join(net, other);
      join(other, net);
      if (--room === 0) break;
    }
  }
  return { partners, drivers, leftOut: leftOut.size };
}
