/** Connects the supply pins of new and replaced cells the way the DEF connects those of others. */
import type { PlacedDesign } from "scanloom/sdk/layout";
import {
  cellOf,
  connectivityOf,
  FIRST_SIGNAL_NET,
  OPEN,
  pinIndex,
  pinsOfNet,
} from "scanloom/sdk/netlist";
import { countOf, isSupplyNet, KEPT, REPLACED } from "../placement/net-changes.js";
import type { MatchedNets, SpecialNet } from "../placement/net-changes.js";
import { DefSpelling } from "../placement/spelling.js";

/** Only this many pins of a net are searched for a neighbour, which keeps clock nets cheap. */
const NEIGHBOURS_PER_NET = 8;

/** The nets that list pins of one name, by component. */
interface PinUse {
  readonly netOf: Map<string, number>;
  readonly counts: Map<number, number>;
  wildcard: boolean;
}

function usesByPinName(nets: readonly SpecialNet[]): Map<string, PinUse> {
  const uses = new Map<string, PinUse>();
  nets.forEach(({ connections }, net) => {
    for (let at = 0; at < connections.length; at += 2) {
      const [owner, pinName] = [connections[at], connections[at + 1]];
      if (owner === "PIN") continue;
      let use = uses.get(pinName);
      if (!use) uses.set(pinName, (use = { netOf: new Map(), counts: new Map(), wildcard: false }));
      if (owner === "*") use.wildcard = true;
      use.netOf.set(owner, net);
      use.counts.set(net, (use.counts.get(net) ?? 0) + 1);
    }
  });
  return uses;
}

/** The net that feeds this pin on a cell that the instance shares a signal with. */
function neighboursNet(
  { netlist, layout }: PlacedDesign,
  instance: number,
  use: PinUse,
): number | undefined {
  const { pinInstance } = connectivityOf(netlist);
  const nets = netlist.pinNet.subarray(netlist.pinStart[instance], netlist.pinStart[instance + 1]);
  const pinLists = [...nets]
    .filter((net) => net >= FIRST_SIGNAL_NET)
    .map((net) => pinsOfNet(netlist, net))
    .sort((a, b) => a.length - b.length);
  for (const pins of pinLists) {
    for (const pin of pins.subarray(0, NEIGHBOURS_PER_NET)) {
      const net = use.netOf.get(layout.components[layout.componentOf[pinInstance[pin]]]?.name);
      if (net !== undefined) return net;
    }
  }
  return undefined;
}

/**
 * Returns the nets with the missing supply connections added. Where several nets feed pins of one
 * name, the netlist's choice wins, then that of a neighbour, then the commonest.
 */
export function withSupplies(
  design: PlacedDesign,
  fate: Uint8Array,
  { nets, specialNets }: MatchedNets,
): Pick<MatchedNets, "nets" | "specialNets"> {
  const { netlist, layout, geometry } = design;
  const supplies = specialNets.concat(nets.filter(isSupplyNet));
  const listed = [...usesByPinName(supplies)].filter(([, use]) => !use.wildcard);
  const spelling = new DefSpelling(netlist, layout);
  const keptCount = countOf(fate, KEPT);
  const additions = supplies.map((): string[] => []);
  layout.components.forEach(({ name, macro, instance }, index) => {
    if (fate[index] !== REPLACED) return;
    const cell = cellOf(netlist, instance);
    const macroPins = geometry?.macros.get(macro)?.pins;
    const declared = macroPins?.size || cell.pins.some((pin) => pin.direction === "supply");
    for (const [pinName, use] of listed) {
      if (use.netOf.has(name)) continue;
      const pin = pinIndex(cell, pinName);
      const isSupply = cell.pins[pin]?.direction === "supply" || macroPins?.get(pinName)?.supply;
      // With no word from the library, a cell has the supply pins that most cells have.
      const isUsual = pin < 0 && 2 * use.netOf.size >= keptCount;
      if (declared ? !isSupply : !isUsual) continue;
      const wired = pin < 0 ? OPEN : netlist.pinNet[netlist.pinStart[instance] + pin];
      const choices = [...use.counts].sort((a, b) => b[1] - a[1]).map(([net]) => net);
      const wiredName = wired < FIRST_SIGNAL_NET ? undefined : spelling.net(wired);
      const net =
        choices.find((each) => choices.length === 1 || supplies[each].name === wiredName) ??
        neighboursNet(design, instance, use) ??
        choices[0];
      additions[net].push(name, pinName);
    }
  });
  const additionsTo = new Map(supplies.map((net, index) => [net, additions[index]]));
  const completed = <Net extends SpecialNet>(net: Net): Net => {
    const added = additionsTo.get(net);
    return added?.length ? { ...net, connections: net.connections.concat(added) } : net;
  };
  return { nets: nets.map(completed), specialNets: specialNets.map(completed) };
}
