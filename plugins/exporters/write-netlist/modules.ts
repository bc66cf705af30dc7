/** What each scope declares, before any net is routed through the hierarchy. */
import { addToGroup } from "scanloom/sdk/math";
import {
  bitAt,
  FIRST_SIGNAL_NET,
  NamePool,
  pathParts,
  SCALAR,
  verilogName,
} from "scanloom/sdk/netlist";
import type { Direction, Netlist, Signal } from "scanloom/sdk/netlist";
import { DftError } from "scanloom/sdk/plugin";

/** A port or wire, with the Verilog reference of each bit. */
export interface Declaration extends Omit<Signal, "scope"> {
  readonly references: readonly string[];
}

/** The Verilog module of one scope. */
export interface Module {
  readonly names: NamePool;
  readonly instances: number[];
  readonly children: number[];
  readonly declarations: Declaration[];
  /** Scalar wires, escaped. */
  readonly wires: string[];
  readonly assigns: [target: string, source: string][];
  /** Names that pass values both ways. */
  readonly switches: [string, string][];
  /** The reference that pins use, for each net that has several names or scopes. */
  readonly local: Map<number, string>;
  /** The port bits that the parent connects. */
  readonly connected: Set<string>;
}

/** One name of a net. */
export interface NetName {
  readonly scope: number;
  readonly reference: string;
  readonly direction?: Direction;
  readonly twoWay?: boolean;
  /** It is the name by which the rest of the run knows the net. */
  readonly own: boolean;
}

export interface Declared {
  readonly modules: readonly Module[];
  /** The names that signals give to each net. */
  readonly signalNames: ReadonlyMap<number, readonly NetName[]>;
  /** The reference of each net's own name, where no signal declares it. */
  readonly ownReference: readonly (string | undefined)[];
}

export function declare(module: Module, signal: Omit<Signal, "scope">): readonly string[] {
  const { name, range, nets } = signal;
  const escaped = verilogName(name);
  const references = nets.map((_, place) =>
    range ? `${escaped}[${bitAt(range, place)}]` : escaped,
  );
  module.declarations.push({ ...signal, references });
  return references;
}

/** Ports and instances are named in other files too, so they cannot give way to each other. */
function reserveFixedNames(
  netlist: Netlist,
  modules: readonly Module[],
  omitted: ReadonlySet<number>,
): void {
  const reserve = (scope: number, name: string): void => {
    if (modules[scope].names.take(name) === name) return;
    throw new DftError("name-clash", {
      message: `two ports or instances are named ${pathParts(netlist, scope, name).join("/")}, which Verilog does not allow.`,
      hint: "Rename one of them in the input.",
    });
  };
  for (const { scope, name, direction } of netlist.signals) if (direction) reserve(scope, name);
  netlist.instanceName.forEach((name, instance) => {
    if (omitted.has(instance)) return;
    reserve(netlist.instanceScope[instance], name);
    modules[netlist.instanceScope[instance]].instances.push(instance);
  });
  netlist.scopes.forEach(({ parent, instanceName }, scope) => {
    if (parent < 0) return;
    reserve(parent, instanceName);
    modules[parent].children.push(scope);
  });
}

/** Names the nets that no signal covers, and declares the buses that their bits imply. */
function nameOtherNets(
  netlist: Netlist,
  modules: readonly Module[],
  signalNames: Declared["signalNames"],
): (string | undefined)[] {
  const references = new Array<string | undefined>(netlist.netName.length).fill(undefined);
  const buses = new Map<string, { scope: number; name: string; bits: Set<number> }>();
  for (let net = FIRST_SIGNAL_NET; net < references.length; net++) {
    if (signalNames.get(net)?.some((name) => name.own)) continue;
    const [scope, name, bit] = [netlist.netScope[net], netlist.netName[net], netlist.netBit[net]];
    const { names } = modules[scope];
    if (bit === SCALAR) {
      references[net] = verilogName(names.take(name));
      continue;
    }
    const key = `${scope} ${name}`;
    const bus = buses.get(key) ?? { scope, name: names.take(name), bits: new Set() };
    buses.set(key, bus);
    if (bus.bits.has(bit)) {
      references[net] = verilogName(names.take(`${name}_${bit}`));
      modules[scope].wires.push(references[net]!);
    } else {
      references[net] = `${verilogName(bus.name)}[${bit}]`;
      bus.bits.add(bit);
    }
  }
  for (const { scope, name, bits } of buses.values()) {
    const sorted = Int32Array.from(bits).sort();
    const range = { left: sorted[sorted.length - 1], right: sorted[0] };
    declare(modules[scope], { name, range, nets: [] });
  }
  return references;
}

export function declareModules(netlist: Netlist, omitted: ReadonlySet<number>): Declared {
  const nameCounts = new Int32Array(netlist.scopes.length);
  for (const scopes of [netlist.instanceScope, netlist.netScope])
    for (const scope of scopes) nameCounts[scope]++;
  const modules = Array.from(nameCounts, (count): Module => ({
    names: new NamePool([], count),
    instances: [],
    children: [],
    declarations: [],
    wires: [],
    assigns: [],
    switches: [],
    local: new Map(),
    connected: new Set(),
  }));
  reserveFixedNames(netlist, modules, omitted);
  const signalNames = new Map<number, NetName[]>();
  for (const signal of netlist.signals) {
    const { scope, direction, range, nets, twoWay } = signal;
    const name = direction ? signal.name : modules[scope].names.take(signal.name);
    declare(modules[scope], { ...signal, name }).forEach((reference, place) => {
      const net = nets[place];
      const own =
        netlist.netScope[net] === scope &&
        netlist.netName[net] === signal.name &&
        netlist.netBit[net] === (bitAt(range, place) ?? SCALAR);
      addToGroup(signalNames, net, { scope, reference, direction, twoWay, own });
    });
  }
  return { modules, signalNames, ownReference: nameOtherNets(netlist, modules, signalNames) };
}
