/** The ports, pins, nets and cells that constraints name, and how they are joined. */
import { addToGroup, groupBy } from "scanloom/sdk/math";
import {
  bitAt,
  cellOf,
  cellPinOf,
  connectivityOf,
  derived,
  FIRST_SIGNAL_NET,
  instancePath,
  instancesByPath,
  netAt,
  netPath,
  pathParts,
  pinsOfNet,
  portBits,
  TOP_SCOPE,
  type CellPin,
  type Netlist,
  type PortBit,
  type Signal,
} from "scanloom/sdk/netlist";
import { wildcardMatcher } from "scanloom/sdk/plugin";
import { Unsupported } from "./tcl/errors.js";
import { regularExpression } from "./tcl/patterns.js";

export type Kind = "port" | "pin" | "net" | "cell" | "clock";

/** What a `get_` command returns. A cell or pin without an instance is that of a module. */
export interface DesignObject {
  readonly kind: Kind;
  /** With the path that leads to it. */
  readonly name: string;
  /** The scope that holds it, or the cell whose pin it is. */
  readonly scope: number;
  readonly direction?: string;
  readonly net?: number;
  readonly port?: PortBit;
  readonly instance?: number;
  readonly pin?: string;
  /** Of a module's cell or pin, the scope inside. */
  readonly inner?: number;
}

export interface Search {
  /** The pattern may start anywhere in the hierarchy. */
  readonly hierarchical?: boolean;
  readonly regexp?: boolean;
  readonly nocase?: boolean;
}

/** Objects by their own name, and the bits of a bus by its name too. */
type Index = Map<string, DesignObject[]>;

/** The entries whose name fits a pattern. A plain name costs one look-up. */
export function matching<Entry>(
  entries: ReadonlyMap<string, Entry>,
  pattern: string,
  { hierarchical, regexp, nocase }: Search = {},
): Entry[] {
  if (!/[*?]/.test(pattern) && !hierarchical && !regexp && !nocase)
    return entries.has(pattern) ? [entries.get(pattern)!] : [];
  const fold = (text: string): string => (nocase && !regexp ? text.toLowerCase() : text);
  const start = hierarchical ? "(?:.*/)?" : "";
  const expression = regexp && regularExpression(`^${start}(?:${pattern})$`, nocase ? "i" : "");
  const fits = expression
    ? (name: string) => expression.test(name)
    : wildcardMatcher([pattern, ...(hierarchical ? [`*/${pattern}`] : [])].map(fold));
  const found: Entry[] = [];
  for (const [name, entry] of entries) if (fits(fold(name))) found.push(entry);
  return found;
}

const portsByScope = derived(({ signals }: Netlist) =>
  groupBy(
    signals.filter(({ direction }) => direction),
    ({ scope }) => scope,
  ),
);

export function distinct(objects: readonly DesignObject[]): DesignObject[] {
  const keyOf = ({ kind, port, name }: DesignObject): string => kind + (port?.reference ?? name);
  return [...new Map(objects.map((object) => [keyOf(object), object])).values()];
}

export class DesignObjects {
  readonly ports: readonly DesignObject[];
  private readonly indexes = new Map<string, Index>();

  constructor(readonly netlist: Netlist) {
    this.ports = portBits(netlist).map((port) => {
      const { label: name, direction, net } = port;
      return { kind: "port", name, scope: TOP_SCOPE, direction, net, port };
    });
  }

  /** In a pattern, a backslash makes the next character a part of the name. */
  find(kind: Exclude<Kind, "clock">, pattern: string, search: Search = {}): DesignObject[] {
    if (search.regexp) return this.lookUp(kind, pattern, search);
    let found = this.lookUp(kind, pattern.replace(/\\(.)/g, "$1"), search);
    if (found.length === 0 && pattern.includes("\\"))
      found = this.lookUp(kind, pattern.replaceAll("\\", ""), search);
    // A wildcard stays within a level, and `a[0]` is a bit where `a\[0\]` is a whole name. Failing
    // that, a file that was written for the design before or after flattening finds its objects too.
    const levels = search.hierarchical
      ? Infinity
      : pattern.split("/").length - Number(kind === "pin");
    const namesBit = /(?<!\\)\]$/.test(pattern);
    const namesWhole = pattern.endsWith("\\]");
    const exact = found.filter(({ port, scope }) => {
      if (!port) return pathParts(this.netlist, scope, "").length <= levels;
      return namesBit ? port.bit !== undefined : !namesWhole || port.name.endsWith("]");
    });
    return exact.length > 0 ? exact : found;
  }

  /** The objects of a kind that touch this one, as `-of_objects` gives them. */
  around(kind: Kind, object: DesignObject): DesignObject[] {
    const { netlist } = this;
    const { net = -1, instance, inner } = object;
    if (kind === object.kind) return [object];
    if (object.kind === "cell") return this.pinsOf(object).flatMap((pin) => this.around(kind, pin));
    if (object.kind === "clock" || kind === "clock")
      throw new Unsupported("`-of_objects` is not known for clocks");
    if (kind === "cell" && object.kind === "pin")
      return [instance === undefined ? this.moduleCell(inner!) : this.cell(instance)];
    if (net < FIRST_SIGNAL_NET) return [];
    if (kind === "net") return [this.net(net)];
    if (kind === "port") return this.ports.filter((port) => port.net === net);
    return [...pinsOfNet(netlist, net)].flatMap((pin) => this.around(kind, this.numberedPin(pin)));
  }

  /** A port or a cell's pin as it is, and for a net or a module's pin, what drives it. */
  terminalsOf(object: DesignObject): DesignObject[] {
    if (object.port || (object.kind === "pin" && object.instance !== undefined)) return [object];
    if (object.net === undefined || object.net < FIRST_SIGNAL_NET) return [];
    const inputs = this.around("port", object).filter(({ direction }) => direction !== "output");
    const driver = connectivityOf(this.netlist).driverPin[object.net];
    return inputs.length > 0 || driver < 0 ? inputs : [this.numberedPin(driver)];
  }

  cell(instance: number): DesignObject {
    const name = instancePath(this.netlist, instance);
    return { kind: "cell", name, scope: this.netlist.instanceScope[instance], instance };
  }

  private lookUp(kind: Exclude<Kind, "clock">, pattern: string, search: Search): DesignObject[] {
    if (kind === "port" || kind === "net")
      return distinct(matching(this.indexOf(kind), pattern, search).flat());
    const cellsLike = (owner: string): DesignObject[] => [
      ...matching(this.indexOf("module"), owner, search).flat(),
      ...matching(instancesByPath(this.netlist), owner, search).map((each) => this.cell(each)),
    ];
    if (kind === "cell") return cellsLike(pattern);
    // Only a pattern that is sure to hold the pin's name after its last slash narrows the cells.
    const split = search.regexp ? -1 : pattern.lastIndexOf("/");
    if (split < 0 && !search.regexp && !search.hierarchical && !pattern.includes("*")) return [];
    const owners = cellsLike(split >= 0 ? pattern.slice(0, split) : search.regexp ? ".*" : "*");
    const pins: Index = new Map();
    for (const pin of owners.flatMap((owner) => this.pinsOf(owner)))
      for (const name of new Set([pin.name, pin.name.replace(/\[\d+\]$/, "")]))
        addToGroup(pins, name, pin);
    return distinct(matching(pins, pattern, search).flat());
  }

  private indexOf(kind: "port" | "net" | "module"): Index {
    const known = this.indexes.get(kind);
    if (known) return known;
    const { netlist } = this;
    const index: Index = new Map();
    const add = (object: DesignObject, bus = object.name): void => {
      for (const name of new Set([object.name, bus])) addToGroup(index, name, object);
    };
    if (kind === "port") for (const object of this.ports) add(object, object.port!.name);
    if (kind === "module")
      for (let scope = TOP_SCOPE + 1; scope < netlist.scopes.length; scope++)
        add(this.moduleCell(scope));
    if (kind === "net") {
      for (const signal of netlist.signals) {
        const bus = pathParts(netlist, signal.scope, signal.name).join("/");
        for (const bit of this.bitsOf(signal)) add({ ...bit, kind, direction: undefined }, bus);
      }
      for (let net = FIRST_SIGNAL_NET; net < netlist.netName.length; net++) add(this.net(net));
    }
    this.indexes.set(kind, index);
    return index;
  }

  private bitsOf({ scope, name, range, direction, nets }: Signal): DesignObject[] {
    const path = pathParts(this.netlist, scope, name).join("/");
    return nets.map((net, position) => {
      const index = range ? `[${bitAt(range, position)}]` : "";
      return { kind: "pin", name: path + index, scope, direction, net, pin: name + index };
    });
  }

  private net(net: number): DesignObject {
    return {
      kind: "net",
      name: netPath(this.netlist, net),
      scope: this.netlist.netScope[net],
      net,
    };
  }

  private moduleCell(inner: number): DesignObject {
    const { parent, instanceName } = this.netlist.scopes[inner];
    const name = pathParts(this.netlist, parent, instanceName).join("/");
    return { kind: "cell", name, scope: parent, inner };
  }

  private numberedPin(pin: number): DesignObject {
    const instance = connectivityOf(this.netlist).pinInstance[pin];
    return this.pin(this.cell(instance), cellPinOf(this.netlist, instance, pin));
  }

  private pin(cell: DesignObject, { name, direction }: CellPin): DesignObject {
    const net = netAt(this.netlist, cell.instance!, name);
    return { ...cell, kind: "pin", name: `${cell.name}/${name}`, pin: name, direction, net };
  }

  private pinsOf(cell: DesignObject): DesignObject[] {
    const { instance, inner, scope } = cell;
    if (instance !== undefined) {
      const pins = cellOf(this.netlist, instance).pins;
      return pins.filter((pin) => pin.direction !== "supply").map((pin) => this.pin(cell, pin));
    }
    return (portsByScope(this.netlist).get(inner!) ?? []).flatMap((signal) =>
      this.bitsOf(signal).map((bit) => ({ ...bit, scope, inner })),
    );
  }
}
