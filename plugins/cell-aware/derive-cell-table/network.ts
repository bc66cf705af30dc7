/** A cell as switches between numbered nodes, with or without a defect. */
import { DisjointSets, groupsBy, sumOf } from "scanloom/sdk/math";
import { drives, type Cell } from "scanloom/sdk/netlist";
import { quoted } from "scanloom/sdk/plugin";
import type { Channel, Subcircuit, Supply } from "../cell-netlists.js";
import { inputsOf } from "../rows.js";
import { NotUnderstood, type FlatCell } from "./flatten.js";

/** Node 0 is ground and node 1 is power, so a rail's number is its value. */
export const RAILS = 2;

const MAXIMUM_TRANSISTORS = 200;

/** With all the fingers that lie in parallel to it. */
export interface Transistor {
  readonly name: string;
  readonly channel: Channel;
  readonly drain: number;
  readonly gate: number;
  readonly source: number;
  readonly width: number;
  /** Width over length. */
  readonly strength: number;
  readonly fingers: number;
}

export interface Network {
  readonly nodeCount: number;
  readonly transistors: readonly Transistor[];
  /** The nodes of the inputs that a row sets, and then those of any that no function reads. */
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
}

function usualSupply(node: string): Supply | undefined {
  if (/^(vdd|vcc|vpwr|pwr|power)[a-z]?\d*!?$/.test(node)) return "power";
  return /^(0|(vss|vgnd|gnd|ground)[a-z]?\d*!?)$/.test(node) ? "ground" : undefined;
}

/** The node of each name, with wires joined and the supplies on the rails. */
function numberNodes(cell: Cell, subcircuit: Subcircuit, flat: FlatCell): Map<string, number> {
  const terminals = flat.transistors.flatMap(({ drain, gate, source }) => [drain, gate, source]);
  const names = [...new Set([...subcircuit.ports, ...terminals, ...flat.wires.flat()])];
  const places = new Map(names.map((name, place) => [name, RAILS + place]));
  const sets = new DisjointSets(RAILS + names.length);
  const pins = new Map(cell.pins.map((pin) => [pin.name.toLowerCase(), pin]));
  for (const [name, place] of places) {
    const pin = pins.get(name);
    if (pin && pin.direction !== "supply") continue;
    const supply = pin?.supply ?? subcircuit.supplies.get(name) ?? usualSupply(name);
    if (supply) sets.join(place, supply === "power" ? 1 : 0);
  }
  for (const [one, other] of flat.wires) sets.join(places.get(one)!, places.get(other)!);
  if (sets.find(1) === 0) throw new NotUnderstood("a wire joins its supplies");
  const roots = [...places.values()].map((place) => sets.find(place));
  const numbers = new Map([...new Set([0, 1, ...roots])].map((root, node) => [root, node]));
  return new Map(names.map((name, place) => [name, numbers.get(roots[place])!]));
}

function mergeFingers(fingers: readonly Transistor[]): Transistor[] {
  const parallel = groupsBy(fingers, ({ channel, gate, drain, source }) =>
    [channel, gate, Math.min(drain, source), Math.max(drain, source)].join(),
  );
  return parallel.map((group) => ({
    ...group[0],
    width: sumOf(group, ({ width }) => width),
    strength: sumOf(group, ({ strength }) => strength),
    fingers: sumOf(group, ({ fingers }) => fingers),
  }));
}

export function networkOf(cell: Cell, subcircuit: Subcircuit, flat: FlatCell): Network {
  const nodes = numberNodes(cell, subcircuit, flat);
  const transistors = mergeFingers(
    flat.transistors.map(({ drain, gate, source, length, ...rest }) => ({
      ...rest,
      drain: nodes.get(drain)!,
      gate: nodes.get(gate)!,
      source: nodes.get(source)!,
      strength: rest.width / length,
    })),
  );
  if (transistors.length > MAXIMUM_TRANSISTORS)
    throw new NotUnderstood(`it has more than ${MAXIMUM_TRANSISTORS} transistors`);
  for (const [rail, supply] of ["ground", "power"].entries())
    if (!transistors.some(({ drain, source }) => drain === rail || source === rail))
      throw new NotUnderstood(`no transistor is on a known ${supply} pin`);

  const ports = new Map(subcircuit.ports.map((port) => [port.replace(/<(\d+)>$/, "[$1]"), port]));
  const nodeOf = (pin: string): number => {
    const port = ports.get(pin.toLowerCase());
    if (port === undefined) throw new NotUnderstood(`its subcircuit has no port ${quoted(pin)}`);
    return nodes.get(port)!;
  };
  const pinsThat = (test: (pin: Cell["pins"][number]) => boolean): string[] =>
    cell.pins.filter(test).map(({ name }) => name);
  const inputs = new Set([...inputsOf(cell), ...pinsThat((pin) => pin.direction === "input")]);
  return {
    nodeCount: new Set([0, 1, ...nodes.values()]).size,
    transistors,
    inputs: [...inputs].map(nodeOf),
    outputs: pinsThat(drives).map(nodeOf),
  };
}

/** The two nodes become the lower one, which is the rail if either is. */
export function withShort(network: Network, one: number, other: number): Network {
  const moved = (node: number): number =>
    node === Math.max(one, other) ? Math.min(one, other) : node;
  return {
    ...network,
    transistors: network.transistors.map((each) => ({
      ...each,
      drain: moved(each.drain),
      gate: moved(each.gate),
      source: moved(each.source),
    })),
    inputs: network.inputs.map(moved),
    outputs: network.outputs.map(moved),
  };
}

export function withOpen(network: Network, open: Transistor): Network {
  return { ...network, transistors: network.transistors.filter((each) => each !== open) };
}
