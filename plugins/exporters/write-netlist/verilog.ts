import { createHash } from "node:crypto";
import { groupBy } from "scanloom/sdk/math";
import {
  cellOf,
  cellPortsOf,
  derived,
  FIRST_SIGNAL_NET,
  NamePool,
  OPEN,
  TOP_SCOPE,
  verilogName,
} from "scanloom/sdk/netlist";
import type { Cell, Netlist } from "scanloom/sdk/netlist";
import { declareModules, type Declaration, type Declared, type Module } from "./modules.js";
import { routeNets } from "./routing.js";

const spellingOf = derived((cell: Cell) => ({
  type: verilogName(cell.name),
  ports: cellPortsOf(cell).map(({ name, direction, pins }) => {
    return { opening: `.${verilogName(name)}(`, direction, pins };
  }),
}));

/** Writes the connections of one module's instances. */
class Connections {
  /** Declarations that the next instance needs. */
  private preamble = "";
  private readonly busStartingAt = new Map<string, Declaration>();

  constructor(
    private readonly module: Module,
    private readonly ownReference: Declared["ownReference"],
  ) {
    for (const each of module.declarations) {
      if (each.range) this.busStartingAt.set(each.references[0], each);
    }
  }

  /** What goes between a port's brackets. `nets` may hold `OPEN`. Only an input can take a literal. */
  bits(nets: readonly number[], isInput: boolean): string {
    if (nets.every((net) => net === OPEN)) return "";
    const bits = nets.map((net) => this.bit(net, isInput));
    if (bits.length === 1) return bits[0];
    const bus = this.busStartingAt.get(bits[0]);
    const isWhole =
      bus?.references.length === bits.length &&
      bus.references.every((reference, place) => reference === bits[place]);
    return isWhole ? verilogName(bus.name) : `{${bits.join(", ")}}`;
  }

  bit(net: number, isInput: boolean): string {
    if (net === OPEN) return this.newWire("unconnected");
    const reference = this.module.local.get(net) ?? this.ownReference[net];
    if (net >= FIRST_SIGNAL_NET) return reference!;
    if (isInput) return reference ?? `1'b${net}`;
    const tie = this.newWire(`tied_${net}`);
    this.preamble += `  assign ${tie} = 1'b${net};\n`;
    return tie;
  }

  /** `type` is escaped already. */
  instance(type: string, name: string, ports: string): string {
    const { preamble } = this;
    this.preamble = "";
    return `${preamble}  ${type} ${verilogName(name)} (${ports});\n`;
  }

  private newWire(wanted: string): string {
    const name = this.module.names.take(wanted);
    this.preamble += `  wire ${name};\n`;
    return name;
  }
}

/** All of a module that follows its name. `moduleNames` must already hold its children's. */
function* moduleBody(
  netlist: Netlist,
  { modules, ownReference }: Declared,
  scope: number,
  moduleNames: readonly string[],
): Generator<string> {
  const module = modules[scope];
  const ports = module.declarations.filter((each) => each.direction);
  yield ` (${ports.map((port) => `\n  ${verilogName(port.name)}`).join(",")}\n);\n`;
  const wires = module.declarations.filter((each) => !each.direction);
  for (const { name, direction, range } of [...ports, ...wires]) {
    const bounds = range ? `[${range.left}:${range.right}] ` : "";
    yield `  ${direction ?? "wire"} ${bounds}${verilogName(name)};\n`;
  }
  // Sorted, because the order of net numbers differs between uses that are otherwise alike.
  for (const wire of module.wires.sort()) yield `  wire ${wire};\n`;
  yield "\n";

  const connections = new Connections(module, ownReference);
  for (const instance of module.instances) {
    const { type, ports } = spellingOf(cellOf(netlist, instance));
    const netOf = (pin: number): number => netlist.pinNet[netlist.pinStart[instance] + pin];
    let text = "";
    for (const { opening, direction, pins } of ports) {
      const first = netOf(pins[0]);
      const isInput = direction === "input";
      const nets =
        pins.length === 1 && first !== OPEN
          ? connections.bit(first, isInput)
          : connections.bits(pins.map(netOf), isInput);
      // A vendor's model may have no supply pins at all.
      if (nets !== "" || direction !== "supply") text += `${text && ", "}${opening}${nets})`;
    }
    yield connections.instance(type, netlist.instanceName[instance], text);
  }
  for (const child of module.children) {
    const { declarations, connected } = modules[child];
    const texts = declarations
      .filter((each) => each.direction)
      .map(({ name, direction, nets, references }) => {
        const outside = nets.map((net, place) => (connected.has(references[place]) ? net : OPEN));
        return `.${verilogName(name)}(${connections.bits(outside, direction === "input")})`;
      });
    const type = verilogName(moduleNames[child]);
    yield connections.instance(type, netlist.scopes[child].instanceName, texts.join(", "));
  }
  yield* module.assigns.map(([target, source]) => `  assign ${target} = ${source};\n`).sort();
  yield* module.switches.map(([one, other]) => `  tran (${one}, ${other});\n`).sort();
  yield "endmodule\n";
}

/** Children before their parents, and otherwise in the order of the design. */
function scopesBottomUp({ scopes }: Netlist): number[] {
  const height = new Int32Array(scopes.length);
  for (let scope = scopes.length - 1; scope > TOP_SCOPE; scope--) {
    const { parent } = scopes[scope];
    height[parent] = Math.max(height[parent], height[scope] + 1);
  }
  return [...scopes.keys()].sort((left, right) => height[left] - height[right] || left - right);
}

/**
 * Structural Verilog without the `omitted` instances. Uses of a module share it for as long as
 * their text is the same.
 */
export function* netlistText(netlist: Netlist, omitted: readonly number[] = []): Generator<string> {
  const declared = declareModules(netlist, new Set(omitted));
  routeNets(netlist, declared);
  const uses = groupBy(netlist.scopes, ({ moduleName }) => moduleName);
  const reserved = [netlist.scopes[TOP_SCOPE].moduleName, ...netlist.cells.map(({ name }) => name)];
  const unclaimed = new Set(uses.keys());
  for (const name of reserved) unclaimed.delete(name);
  const pool = new NamePool([...reserved, ...unclaimed]);
  const nameOfText = new Map<string, string>();
  const moduleNames = netlist.scopes.map(({ moduleName }) => moduleName);

  for (const scope of scopesBottomUp(netlist)) {
    const wanted = moduleNames[scope];
    let body: Iterable<string> = moduleBody(netlist, declared, scope, moduleNames);
    let key = wanted;
    if (uses.get(wanted)!.length > 1) {
      body = [...body];
      const hash = createHash("sha256");
      for (const piece of body) hash.update(piece);
      key += ` ${hash.digest("base64")}`;
    }
    const known = nameOfText.get(key);
    const keepsName = scope === TOP_SCOPE || unclaimed.delete(wanted);
    moduleNames[scope] = known ?? (keepsName ? wanted : pool.take(wanted));
    if (known) continue;
    yield `${nameOfText.size > 0 ? "\n" : ""}module ${verilogName(moduleNames[scope])}`;
    nameOfText.set(key, moduleNames[scope]);
    yield* body;
  }
}
