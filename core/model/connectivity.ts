import { drives } from "./library.js";
import { cellOf, cellPinOf, derived, instanceCount, OPEN, type Netlist } from "./netlist.js";

/** The pins of each net: those of net `n` are `netPins[netStart[n]]` up to `netStart[n + 1]`. */
export interface Connectivity {
  readonly pinInstance: Int32Array;
  readonly netStart: Int32Array;
  readonly netPins: Int32Array;
  /** The first cell pin that drives each net, or -1. */
  readonly driverPin: Int32Array;
}

/** The pins and the driver of each net, and each pin's instance. It is computed once. */
export const connectivityOf = derived((netlist: Netlist): Connectivity => {
  const { pinNet, pinStart } = netlist;
  const netCount = netlist.netName.length;
  const pinInstance = new Int32Array(pinNet.length);
  const netStart = new Int32Array(netCount + 1);
  const driverPin = new Int32Array(netCount).fill(-1);
  for (let instance = 0; instance < instanceCount(netlist); instance++) {
    const { pins } = cellOf(netlist, instance);
    for (let index = 0, pin = pinStart[instance]; index < pins.length; index++, pin++) {
      const net = pinNet[pin];
      pinInstance[pin] = instance;
      if (net === OPEN) continue;
      netStart[net + 1]++;
      if (driverPin[net] < 0 && drives(pins[index])) driverPin[net] = pin;
    }
  }
  for (let net = 0; net < netCount; net++) netStart[net + 1] += netStart[net];
  const netPins = new Int32Array(netStart[netCount]);
  const next = netStart.slice();
  for (let pin = 0; pin < pinNet.length; pin++) {
    if (pinNet[pin] !== OPEN) netPins[next[pinNet[pin]]++] = pin;
  }
  return { pinInstance, netStart, netPins, driverPin };
});

/** The numbers of the cell pins on a net. */
export function pinsOfNet(netlist: Netlist, net: number): Int32Array {
  const { netStart, netPins } = connectivityOf(netlist);
  return netPins.subarray(netStart[net], netStart[net + 1]);
}

/** The cell inputs on a net. */
export function sinksOfNet(netlist: Netlist, net: number): number[] {
  const { pinInstance } = connectivityOf(netlist);
  return [...pinsOfNet(netlist, net)].filter(
    (pin) => cellPinOf(netlist, pinInstance[pin], pin).direction === "input",
  );
}
