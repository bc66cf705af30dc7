/** Ties the entries of a DEF to a netlist that was read before it. */
import {
  cellOf,
  drives,
  findPort,
  FIRST_SIGNAL_NET,
  instanceCount,
  instancePath,
  netPath,
  OPEN,
  pathParts,
  pinIndex,
  portReference,
  TOP_SCOPE,
  topName,
} from "scanloom/sdk/netlist";
import type { Cell, Netlist, PortBit } from "scanloom/sdk/netlist";
import { counted, DftError, quoted } from "scanloom/sdk/plugin";
import type { CellBinder } from "../netlists/cell-binder.js";
import { EVERY_COMPONENT, PORT, type DefFile } from "./def-file.js";

/** The share of the netlist's logic that a DEF must hold: with the top's name, and with another. */
const MINIMUM_SHARE = 0.5;
const MINIMUM_SHARE_WHEN_RENAMED = 0.9;

function portNamed(def: DefFile, netlist: Netlist, written: string): PortBit | undefined {
  const { name, bit } = def.splitBit(written);
  return findPort(netlist, portReference(name, bit)) ?? findPort(netlist, def.plainName(written));
}

function signalPins({ pins }: Cell): string {
  return `${pins.flatMap(({ name, direction }) => (direction === "supply" ? [] : name)).sort()}`;
}

function bindComponents(def: DefFile, netlist: Netlist, binder: CellBinder): void {
  const missing: string[] = [];
  const changed: string[] = [];
  let [logic, agreeing] = [0, 0];
  for (let instance = 0; instance < instanceCount(netlist); instance++) {
    const scope = netlist.instanceScope[instance];
    const name = netlist.instanceName[instance];
    const cell = cellOf(netlist, instance);
    let index = def.findComponent(scope === TOP_SCOPE ? name : instancePath(netlist, instance));
    // Flattening in Yosys joins the levels with dots.
    if (index < 0 && scope !== TOP_SCOPE)
      index = def.findComponent(pathParts(netlist, scope, name).join("."));
    const component =
      index < 0 || def.components[index].instance >= 0 ? undefined : def.components[index];
    if (component) component.instance = instance;
    if (cell.kind === "physical") continue;
    logic++;
    if (!component) missing.push(instancePath(netlist, instance));
    else if (component.macro === cell.name) agreeing++;
    else {
      changed.push(component.name);
      const resized = binder.library.cells.get(component.macro);
      if (resized && signalPins(resized) === signalPins(cell)) agreeing++;
    }
  }
  const wired = new Set<string>();
  const strangers = def.components.filter(
    ({ instance, macro }) => instance < 0 && !binder.isPhysical(macro),
  );
  if (strangers.length > 0) {
    for (const { connections } of def.nets)
      connections.forEach((name, at) => at % 2 === 0 && wired.add(name));
  }
  const extra = strangers.filter(({ name, macro }) => wired.has(name) || binder.describes(macro));

  const sameName = def.plainName(def.design) === topName(netlist);
  const isFloorplan = sameName && extra.length === 0 && changed.length === 0;
  if (!isFloorplan && agreeing < logic * (sameName ? MINIMUM_SHARE : MINIMUM_SHARE_WHEN_RENAMED)) {
    throw new DftError("other-design", {
      message:
        `the DEF of ${quoted(def.design)} is not a layout of ${quoted(topName(netlist))}: ` +
        `it has ${agreeing} of the netlist's ${counted(logic, "cell")}.`,
      hint: "Give the DEF that was made from this netlist, or the DEF alone.",
      location: def.words.locate(def.designOffset),
    });
  }
  def.report(missing, "cell", "of the netlist missing from the DEF");
  const extraNames = extra.map(({ name }) => name);
  def.report(extraNames, "component", "missing from the netlist");
  def.report(changed, "component", "of another cell than in the netlist");
}

/**
 * Names of nets change between tools, so a DEF net is known by its driver; failing that, by its
 * other pins if they agree, or by its name.
 */
function bindNets(def: DefFile, netlist: Netlist): void {
  const taken = new Uint8Array(netlist.netName.length);
  const differing: string[] = [];
  const undecided: { index: number; net: number }[] = [];
  const claim = (index: number, net: number): void => {
    if (net < FIRST_SIGNAL_NET || taken[net]) return;
    taken[net] = 1;
    def.nets[index].net = net;
  };
  def.nets.forEach(({ name, connections }, index) => {
    if (name === "MUSTJOIN") return;
    let driven = OPEN;
    let seen = OPEN;
    let agree = true;
    let complete = true;
    for (let at = 0; at < connections.length; at += 2) {
      let net = OPEN;
      let isDriver = false;
      if (connections[at] === PORT) {
        const port = portNamed(def, netlist, connections[at + 1]);
        if (!port) continue;
        net = port.net;
        isDriver = port.direction === "input";
      } else if (connections[at] !== EVERY_COMPONENT) {
        const { instance } = def.components[def.connectedComponent(connections[at], index)];
        if (instance < 0) {
          complete = false;
          continue;
        }
        const cell = cellOf(netlist, instance);
        const pin = pinIndex(cell, def.plainName(connections[at + 1]));
        if (pin < 0) continue;
        net = netlist.pinNet[netlist.pinStart[instance] + pin];
        isDriver = drives(cell.pins[pin]);
      }
      if (net === OPEN) continue;
      if (isDriver) driven = net;
      agree &&= seen === OPEN || seen === net;
      seen = net;
    }
    if (!agree) differing.push(name);
    if (driven !== OPEN) claim(index, driven);
    else undecided.push({ index, net: agree && complete ? seen : OPEN });
  });
  for (const { index, net } of undecided) claim(index, net);
  const unnamed = undecided.filter(({ index }) => def.nets[index].net < 0);
  const byName = new Map(unnamed.map(({ index }) => [def.plainName(def.nets[index].name), index]));
  for (let net = FIRST_SIGNAL_NET; net < taken.length && byName.size > 0; net++) {
    const index = taken[net] ? undefined : byName.get(netPath(netlist, net));
    if (index !== undefined) claim(index, net);
  }
  def.report(differing, "net", "wired otherwise than in the netlist");
}

export function bindToNetlist(def: DefFile, netlist: Netlist, binder: CellBinder): void {
  bindComponents(def, netlist, binder);
  bindNets(def, netlist);
  for (const { pin } of def.pins) pin.port = portNamed(def, netlist, pin.name)?.reference;
  const bound = new Set(def.pins.map(({ pin }) => pin.port));
  const strangers: string[] = [];
  for (const { pin, isSupply } of def.pins) {
    if (pin.port !== undefined) continue;
    const port = portNamed(def, netlist, pin.net);
    if (port && !bound.has(port.reference)) bound.add((pin.port = port.reference));
    if (!port && !isSupply) strangers.push(pin.name);
  }
  def.report(strangers, "pin", "missing from the netlist");
}
