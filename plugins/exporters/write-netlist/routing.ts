/**
 * Turns flat nets back into wires, ports and assigns. A net is carried along the smallest part of
 * the scope tree that joins its users, by one port at each boundary, pointing away from its driver.
 */
import {
  cellPinOf,
  connectivityOf,
  drives,
  FIRST_SIGNAL_NET,
  pinsOfNet,
  SCALAR,
  TOP_SCOPE,
  verilogName,
} from "scanloom/sdk/netlist";
import type { Direction, Netlist } from "scanloom/sdk/netlist";
import { declare, type Declared, type Module, type NetName } from "./modules.js";

/** What a scope and those below it have to do with one net. */
interface Branch {
  users: number;
  drivers: number;
  /** The net's names in this scope itself. */
  readonly names: NetName[];
}

function isInward({ direction }: NetName): boolean {
  return direction === "input" || direction === "inout";
}

/** Constants need no route: every module can spell them. */
function bindConstant(value: number, { modules, signalNames }: Declared): void {
  for (const name of signalNames.get(value) ?? []) {
    const module = modules[name.scope];
    if (name.scope !== TOP_SCOPE && isInward(name)) {
      module.connected.add(name.reference);
      // Pins stay on a tied input, so that this use can share its module with those not tied.
      if (!module.local.has(value)) module.local.set(value, name.reference);
    } else {
      module.assigns.push([name.reference, `1'b${value}`]);
    }
  }
}

function branchesOf(netlist: Netlist, net: number, names: readonly NetName[]): Map<number, Branch> {
  const { pinInstance } = connectivityOf(netlist);
  const driversIn = new Map<number, number>();
  const use = (scope: number, driving: boolean): void =>
    void driversIn.set(scope, (driversIn.get(scope) ?? 0) + Number(driving));
  for (const pin of pinsOfNet(netlist, net)) {
    const instance = pinInstance[pin];
    use(netlist.instanceScope[instance], drives(cellPinOf(netlist, instance, pin)));
  }
  for (const name of names) use(name.scope, name.scope === TOP_SCOPE && isInward(name));
  const isDriven = [...driversIn.values()].some(Boolean);
  for (const { scope, direction } of names) {
    if (!direction || scope === TOP_SCOPE) continue;
    const { parent } = netlist.scopes[scope];
    if (parent === netlist.netScope[net] || (isDriven && direction === "input")) use(parent, false);
  }

  const branches = new Map<number, Branch>();
  for (const [user, drivers] of driversIn) {
    for (let scope = user; scope >= 0; scope = netlist.scopes[scope].parent) {
      const branch = branches.get(scope) ?? { users: 0, drivers: 0, names: [] };
      branch.users++;
      branch.drivers += drivers;
      branches.set(scope, branch);
    }
  }
  for (const name of names) branches.get(name.scope)!.names.push(name);
  return branches;
}

/** The directions in which a port can carry the net, the best for a new port first. */
function carryingDirections(drivenInside: boolean, drivenOutside: boolean): Direction[] {
  if (drivenInside) return drivenOutside ? ["inout", "output", "input"] : ["output", "inout"];
  return drivenOutside ? ["input", "inout"] : ["input", "inout", "output"];
}

function freshName(netlist: Netlist, net: number, module: Module): string {
  const bit = netlist.netBit[net] === SCALAR ? "" : `_${netlist.netBit[net]}`;
  return module.names.take(`${netlist.netName[net]}${bit}`.replace(/[^\w$]/g, "_"));
}

function bindSharedNet(netlist: Netlist, net: number, declared: Declared): void {
  const branches = branchesOf(netlist, net, declared.signalNames.get(net) ?? []);
  const all = branches.get(TOP_SCOPE)!;
  // A parent comes before its children, so the last scope that holds every user is the lowest.
  let root = TOP_SCOPE;
  for (const [scope, { users }] of branches) if (users === all.users && scope > root) root = scope;

  for (const [scope, { names, drivers }] of branches) {
    if (scope < root) continue;
    const module = declared.modules[scope];
    const reference = declared.ownReference[net];
    if (reference && scope === netlist.netScope[net]) {
      const isWire = netlist.netBit[net] === SCALAR;
      // A plain wire that must leave its module becomes the port itself, which takes no `assign`.
      const leaves = scope !== root && names.length === 0 && drivers > 0 && drivers === all.drivers;
      const name = netlist.netName[net];
      const direction = isWire && leaves && verilogName(name) === reference ? "output" : undefined;
      names.push({ scope, reference, direction, own: true });
      if (direction) declare(module, { name, direction, nets: [net] });
      else if (isWire) module.wires.push(reference);
    }
    const outward = names.filter((name) => !isInward(name));
    const plain = outward.find((name) => name.own) ?? outward[0];
    let source: NetName | undefined;
    if (scope === root) {
      const inward = names.filter(isInward);
      source = inward.find((name) => name.direction === "input") ?? inward[0] ?? plain;
    } else {
      const directions = carryingDirections(drivers > 0, drivers < all.drivers);
      let carrier = directions
        .map((direction) => names.find((name) => name.direction === direction))
        .find(Boolean);
      if (!carrier) {
        const [direction] = directions;
        const port = { name: freshName(netlist, net, module), direction, nets: [net] };
        carrier = { scope, reference: declare(module, port)[0], direction, own: false };
        names.push(carrier);
      }
      for (const name of names) {
        if (name === carrier || isInward(name)) module.connected.add(name.reference);
      }
      const onlyLeaves = carrier.direction === "output" && drivers > 0 && drivers === all.drivers;
      source = onlyLeaves ? (plain ?? carrier) : carrier;
    }
    const local = source?.reference ?? verilogName(freshName(netlist, net, module));
    if (!source) module.wires.push(local);
    module.local.set(net, local);
    for (const name of names) {
      const isFed = scope !== root && isInward(name);
      if (name === source) continue;
      if (name.twoWay) module.switches.push([name.reference, local]);
      else if (!isFed) module.assigns.push([name.reference, local]);
    }
  }
}

/** Fills in the wires, assigns, added ports and local names of every module. */
export function routeNets(netlist: Netlist, declared: Declared): void {
  const { pinInstance, netStart, netPins } = connectivityOf(netlist);
  for (let net = 0; net < FIRST_SIGNAL_NET; net++) bindConstant(net, declared);
  for (let net = FIRST_SIGNAL_NET; net < netlist.netName.length; net++) {
    const scope = netlist.netScope[net];
    let isShared = declared.signalNames.has(net);
    for (let index = netStart[net]; index < netStart[net + 1] && !isShared; index++) {
      isShared = netlist.instanceScope[pinInstance[netPins[index]]] !== scope;
    }
    if (isShared) bindSharedNet(netlist, net, declared);
    else if (netlist.netBit[net] === SCALAR) {
      declared.modules[scope].wires.push(declared.ownReference[net]!);
    }
  }
}
