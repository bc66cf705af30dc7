import {
  cellOf,
  FIRST_SIGNAL_NET,
  instanceCount,
  instancePath,
  netPath,
  OPEN,
  pinIndex,
  portBits,
  substitute,
  variable,
} from "scanloom/sdk/netlist";
import type { Netlist } from "scanloom/sdk/netlist";
import { DftError, listSome, type SourceLocation } from "scanloom/sdk/plugin";

/** Where an instance was written; for -1, where the design was. */
export type Locate = (instance: number) => SourceLocation;

/** Calls `visit` for each connected output that never floats. */
export function eachFirmOutput(
  netlist: Netlist,
  visit: (net: number, instance: number, index: number) => void,
): void {
  const outputs = netlist.cells.map(({ pins }) =>
    pins.flatMap((pin, index) => (pin.direction === "output" && !pin.threeState ? [index] : [])),
  );
  for (let instance = 0; instance < instanceCount(netlist); instance++) {
    for (const index of outputs[netlist.instanceCell[instance]]) {
      const net = netlist.pinNet[netlist.pinStart[instance] + index];
      if (net !== OPEN) visit(net, instance, index);
    }
  }
}

/** Equal for two outputs that compute the same function of the same nets. */
function valueKey(netlist: Netlist, instance: number, index: number): string {
  const cell = cellOf(netlist, instance);
  const output = cell.pins[index].function;
  if (!output || cell.states.length > 0) return `${instance} ${index}`;
  const netOf = (pin: string): number =>
    netlist.pinNet[netlist.pinStart[instance] + pinIndex(cell, pin)];
  return JSON.stringify(substitute(output, (pin) => variable(`${netOf(pin)}`)));
}

/** Refuses a net with drivers that can disagree. Parallel buffers and three-state buses pass. */
export function checkDrivers(netlist: Netlist, locate: Locate): void {
  const counts = new Int32Array(netlist.netName.length).fill(1, 0, FIRST_SIGNAL_NET);
  const inputs = portBits(netlist).filter((port) => port.direction === "input");
  for (const { net } of inputs) counts[net]++;
  eachFirmOutput(netlist, (net) => void counts[net]++);

  const shared = new Map<number, { names: string[]; values: Set<string>; instance: number }>();
  const note = (net: number, name: string, value: string, instance = -1): void => {
    const { names = [], values = new Set<string>() } = shared.get(net) ?? {};
    names.push(name);
    shared.set(net, { names, values: values.add(value), instance });
  };
  for (let net = 0; net < FIRST_SIGNAL_NET; net++) {
    if (counts[net] > 1) note(net, `the constant ${net}`, "constant");
  }
  for (const { net, label, reference } of inputs) {
    if (counts[net] > 1) note(net, `the input ${label}`, reference);
  }
  eachFirmOutput(netlist, (net, instance, index) => {
    if (counts[net] === 1) return;
    const name = `${instancePath(netlist, instance)}/${cellOf(netlist, instance).pins[index].name}`;
    note(net, name, valueKey(netlist, instance, index), instance);
  });
  for (const [net, { names, values, instance }] of shared) {
    if (values.size === 1) continue;
    throw new DftError("multiple-drivers", {
      message: `the net \`${netPath(netlist, net)}\` has ${names.length} drivers: ${listSome(names)}.`,
      hint: "Keep one driver, or use three-state cells.",
      location: locate(instance),
    });
  }
}
