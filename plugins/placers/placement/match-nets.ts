/** Makes a layout's nets agree with the netlist pin for pin, changing as little as it can. */
import type { Component, LayoutNet, LayoutPin, PlacedDesign } from "scanloom/sdk/layout";
import {
  cellOf,
  connectivityOf,
  derived,
  findPort,
  FIRST_SIGNAL_NET,
  NameTable,
  NET_ONE,
  OPEN,
  portBits,
} from "scanloom/sdk/netlist";
import type { Netlist } from "scanloom/sdk/netlist";
import { isConstant, isSupplyNet, KEPT, REMOVED, REPLACED, signalPinsOf } from "./net-changes.js";
import type { BrokenRoute, MatchedNets, SpecialNet } from "./net-changes.js";
import { DefSpelling, unusedName } from "./spelling.js";

const CONSTANT_NETS = [
  { name: "zero_", extra: "+ USE GROUND" },
  { name: "one_", extra: "+ USE POWER" },
];

const inputNets = derived(
  (netlist: Netlist) =>
    new Set(portBits(netlist).flatMap((port) => (port.direction === "input" ? port.net : []))),
);

/** A net being edited. `edited` is a copy of its connections, made on the first change. */
interface Draft {
  readonly original: LayoutNet;
  readonly special: boolean;
  name: string;
  net: number;
  edited?: string[];
  broken?: BrokenRoute["reason"];
}

class NetMatcher {
  private readonly spelling: DefSpelling;
  private readonly drafts: Draft[];
  /** The DEF net of each netlist net. */
  private readonly home: (Draft | undefined)[];
  private readonly componentIndex: NameTable;
  private readonly pinByName: Map<string, LayoutPin>;
  private readonly isSignal: boolean[][];
  /** The netlist pins, and the DEF pins, that a net already lists rightly. */
  private readonly listed: Uint8Array;
  private readonly netOfPin = new Map<LayoutPin, Draft>();
  private readonly cutDrivers: string[] = [];

  constructor(
    private readonly design: PlacedDesign,
    private readonly fate: Uint8Array,
    private readonly specialNets: readonly SpecialNet[],
  ) {
    const { netlist, layout, geometry } = design;
    this.spelling = new DefSpelling(netlist, layout);
    this.componentIndex = new NameTable(layout.components.length);
    layout.components.forEach(({ name }, index) => this.componentIndex.set(name, index));
    this.pinByName = new Map(layout.pins.map((pin) => [pin.name, pin]));
    this.isSignal = netlist.cells.map((cell) => signalPinsOf(cell, geometry));
    this.listed = new Uint8Array(netlist.pinNet.length);
    this.home = new Array<undefined>(netlist.netName.length).fill(undefined);
    this.drafts = layout.nets.map((original) => {
      return { original, special: false, name: original.name, net: original.net };
    });
    const specials = new Map<string, number>(specialNets.map(({ name }) => [name, OPEN]));
    netlist.netName.forEach((name, net) => {
      if (specials.get(name) === OPEN) specials.set(name, net);
    });
    for (const pin of layout.pins) {
      if (pin.port !== undefined && specials.has(pin.net)) specials.set(pin.net, this.portNet(pin));
    }
    for (const { name, net } of layout.nets) if (specials.has(name)) specials.set(name, net);
    for (const special of specialNets) {
      const { name } = special;
      const net = specials.get(name) ?? OPEN;
      this.drafts.push({ original: { ...special, net }, special: true, name, net });
    }
    for (const draft of this.drafts) if (draft.net !== OPEN) this.home[draft.net] ??= draft;
  }

  match(interim: boolean): MatchedNets {
    for (const draft of this.drafts) if (draft.net === OPEN) this.adoptNet(draft);
    for (const draft of this.drafts) this.prune(draft);
    const oldCount = this.drafts.length;
    for (const pin of this.design.layout.pins) this.connectPort(pin);
    this.connectInstances();
    this.settleNames(oldCount);
    const pins = this.design.layout.pins.map((pin) => {
      const net = this.netOfPin.get(pin)?.name ?? pin.net;
      return net === pin.net ? pin : { ...pin, net };
    });
    const { cutDrivers } = this;
    const result: MatchedNets = { nets: [], specialNets: [], pins, brokenRoutes: [], cutDrivers };
    for (const { original, special, name, net, edited, broken } of this.drafts) {
      const connections = edited ?? original.connections;
      if (special) {
        const unchanged = this.specialNets[result.specialNets.length];
        result.specialNets.push(edited ? { ...unchanged, connections } : unchanged);
        continue;
      }
      const same = !edited && name === original.name && net === original.net;
      let updated = same ? original : { ...original, name, net, connections };
      const stale = original.routeText || original.stale ? (broken ?? original.stale) : undefined;
      if (stale && interim && connections.length > 0) {
        updated = { ...updated, routeText: undefined, stale };
      } else if (stale) {
        result.brokenRoutes.push({ net: name, reason: stale });
        updated = { ...updated, routeText: undefined, segments: undefined, stale: undefined };
      }
      if (connections.length > 0 || !broken) result.nets.push(updated);
    }
    return result;
  }

  private portNet(pin: LayoutPin | undefined): number {
    return pin?.port === undefined ? OPEN : (findPort(this.design.netlist, pin.port)?.net ?? OPEN);
  }

  /** The netlist pin behind a connection, or -1 if it is not a signal pin of an instance. */
  private signalPin(instance: number, pinName: string): number {
    if (instance < 0) return -1;
    const { cells, instanceCell, pinStart } = this.design.netlist;
    const index = this.spelling.findCellPin(cells[instanceCell[instance]], pinName);
    return index >= 0 && this.isSignal[instanceCell[instance]][index]
      ? pinStart[instance] + index
      : -1;
  }

  /** A DEF net whose name the netlist lacks stands for the net of its pins, if no other does. */
  private adoptNet(draft: Draft): void {
    const { netlist, layout } = this.design;
    const { connections } = draft.original;
    for (let at = 0; at < connections.length; at += 2) {
      const index = this.componentIndex.get(connections[at]);
      if (index === undefined || this.fate[index] === REPLACED) continue;
      const pin = this.signalPin(layout.components[index].instance, connections[at + 1]);
      const net = pin < 0 ? OPEN : netlist.pinNet[pin];
      if (net < FIRST_SIGNAL_NET || this.home[net]) continue;
      draft.net = net;
      this.home[net] = draft;
      return;
    }
  }

  private belongs(net: number, draft: Draft): boolean {
    const { original } = draft;
    if (net === OPEN) {
      return isSupplyNet(original) || (draft.net === OPEN && original.connections.length === 2);
    }
    if (net === draft.net) return draft.special || isConstant(net) || this.home[net] === draft;
    // A constant may be wired straight to a supply.
    return (
      isConstant(net) &&
      isSupplyNet(original) &&
      /\bUSE\s+POWER\b/.test(original.extra ?? "") === (net === NET_ONE)
    );
  }

  /** Drops the connections that the netlist does not have. */
  private prune(draft: Draft): void {
    const { connections } = draft.original;
    for (let at = 0; at < connections.length; at += 2) {
      const owner = connections[at];
      const pinName = connections[at + 1];
      if (this.keeps(draft, owner, pinName)) draft.edited?.push(owner, pinName);
      else draft.edited ??= connections.slice(0, at);
    }
  }

  private keeps(draft: Draft, owner: string, pinName: string): boolean {
    if (owner === "*") return this.keepsWildcard(draft, pinName);
    if (owner === "PIN") {
      const pin = this.pinByName.get(pinName);
      const net = this.portNet(pin);
      if (!pin || net === OPEN) return true;
      if (!this.belongs(net, draft)) return this.breaks(draft);
      this.netOfPin.set(pin, draft);
      return true;
    }
    const index = this.componentIndex.get(owner);
    if (index === undefined) return true;
    if (this.fate[index] === REMOVED) return false;
    const component = this.design.layout.components[index];
    const pin = this.signalPin(component.instance, pinName);
    if (pin >= 0) {
      if (!this.belongs(this.design.netlist.pinNet[pin], draft)) return this.breaks(draft);
      this.listed[pin] = 1;
    } else if (draft.special || isSupplyNet(draft.original)) {
      return this.fate[index] !== REPLACED || this.mayHaveSupply(component, pinName);
    } else if (this.fate[index] === REPLACED) {
      const macroPin = this.design.geometry?.macros.get(component.macro)?.pins.get(pinName);
      return macroPin?.supply !== undefined || this.breaks(draft);
    } else if (this.isSecondDriver(component, pinName, draft.net)) {
      this.cutDrivers.push(owner);
      return this.breaks(draft);
    }
    if (this.fate[index] !== KEPT) draft.broken ??= "a pin moved";
    return true;
  }

  private breaks(draft: Draft): false {
    draft.broken = "connections changed";
    return false;
  }

  private mayHaveSupply({ macro, instance }: Component, pinName: string): boolean {
    const { netlist, geometry } = this.design;
    const pins = geometry?.macros.get(macro)?.pins;
    const cell = cellOf(netlist, instance);
    return !pins?.size || pins.has(pinName) || this.spelling.findCellPin(cell, pinName) >= 0;
  }

  private isSecondDriver({ instance, macro }: Component, pinName: string, net: number): boolean {
    const { netlist, geometry } = this.design;
    if (instance >= 0 || net === OPEN) return false;
    if (geometry?.macros.get(macro)?.pins.get(pinName)?.direction !== "output") return false;
    return connectivityOf(netlist).driverPin[net] >= 0 || inputNets(netlist).has(net);
  }

  /** `( * CK )` stays while every such pin is on the net; otherwise the pins are listed singly. */
  private keepsWildcard(draft: Draft, pinName: string): boolean {
    const { netlist, layout } = this.design;
    const isSignalSomewhere = netlist.cells.some(
      (cell, index) => this.isSignal[index][this.spelling.findCellPin(cell, pinName)],
    );
    if (!isSignalSomewhere) return true;
    const pins: number[] = [];
    for (const [index, { instance }] of layout.components.entries()) {
      const pin = this.signalPin(instance, pinName);
      if (pin < 0) continue;
      if (!this.belongs(netlist.pinNet[pin], draft)) return this.breaks(draft);
      if (this.fate[index] !== KEPT) draft.broken ??= "a pin moved";
      pins.push(pin);
    }
    for (const pin of pins) this.listed[pin] = 1;
    return true;
  }

  /**
   * Names the new nets, and those that were named after a port and have lost it. A set of all names
   * is costly, so it is made only when there is a clash.
   */
  private settleNames(oldCount: number): void {
    const renamed = this.drafts.filter((draft, index) => {
      if (index >= oldCount) return true;
      if (!draft.edited || draft.special || draft.net < FIRST_SIGNAL_NET) return false;
      const portNet = this.portNet(this.pinByName.get(draft.name));
      return portNet !== OPEN && portNet !== draft.net;
    });
    const wanted = renamed.map(({ net, name }) =>
      isConstant(net) ? name : this.spelling.net(net),
    );
    for (const draft of renamed) draft.name = "";
    const distinct = new Set(wanted);
    const clash = this.drafts.some(({ name }) => distinct.has(name));
    const taken = new Set(clash ? this.drafts.map(({ name }) => name) : []);
    renamed.forEach((draft, index) => taken.add((draft.name = unusedName(wanted[index], taken))));
  }

  private homeOf(net: number): Draft {
    const known = this.home[net];
    if (known) return known;
    const { name = "", extra } = CONSTANT_NETS[net] ?? {};
    const draft = { original: { name, net, connections: [], extra }, special: false, name, net };
    this.drafts.push(draft);
    return (this.home[net] = draft);
  }

  private connect(draft: Draft, owner: string, pinName: string): void {
    (draft.edited ??= draft.original.connections.slice()).push(owner, pinName);
  }

  private connectPort(pin: LayoutPin): void {
    const net = this.portNet(pin);
    if (net === OPEN || this.netOfPin.has(pin)) return;
    const draft = this.homeOf(net);
    this.netOfPin.set(pin, draft);
    // A pin that already names its net is wired to it, whether or not the net lists it.
    const wired = pin.net !== "" && pin.net === draft.name;
    if (!wired) this.breaks(draft);
    if (!wired || !draft.special) this.connect(draft, "PIN", pin.name);
  }

  private connectInstances(): void {
    const { cells, instanceCell, pinStart, pinNet } = this.design.netlist;
    for (const { name, instance } of this.design.layout.components) {
      if (instance < 0) continue;
      const isSignal = this.isSignal[instanceCell[instance]];
      for (let index = 0, pin = pinStart[instance]; index < isSignal.length; index++, pin++) {
        if (this.listed[pin] || !isSignal[index] || pinNet[pin] === OPEN) continue;
        const draft = this.homeOf(pinNet[pin]);
        this.connect(draft, name, this.spelling.cellPin(cells[instanceCell[instance]].pins[index]));
        this.breaks(draft);
      }
    }
  }
}

/**
 * `design.layout` has its final components and pins, and its old nets; `fate` has an entry for each
 * component. A new pin has an empty `net`. Supply connections are kept, but none is added.
 * With `interim`, broken routes are marked as stale, and the next call without it reports them.
 */
export function matchNets(
  design: PlacedDesign,
  fate: Uint8Array,
  specialNets: readonly SpecialNet[],
  interim = false,
): MatchedNets {
  return new NetMatcher(design, fate, specialNets).match(interim);
}
