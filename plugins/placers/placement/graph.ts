import type { Geometry } from "scanloom/sdk/layout";
import { addToGroup, IntList, type Point } from "scanloom/sdk/math";
import {
  cellPinOf,
  connectivityOf,
  FIRST_SIGNAL_NET,
  instanceCount,
  pinsOfNet,
  portBits,
} from "scanloom/sdk/netlist";
import type { Netlist } from "scanloom/sdk/netlist";
import { signalPinsOf } from "./net-changes.js";

/** Nets with more pins than this, such as clocks, span the core wherever their cells go. */
const LARGEST_NET = 2000;

/** The nodes are the row cells, which are `movable`, then the port bits, then the pins of blocks. */
export interface PlacementGraph {
  readonly movable: number;
  /** Net `n` joins `nodes[start[n]]` up to `start[n + 1]`. */
  readonly start: Int32Array;
  readonly nodes: Int32Array;
  /** The net of each port, or -1 if it reaches no cell. */
  readonly portNets: Int32Array;
  readonly blockPins: readonly Point[];
}

/** `cells` lists the instances that go in rows; `blockPin` locates a pin of any other. */
export function placementGraph(
  netlist: Netlist,
  geometry: Geometry,
  cells: readonly number[],
  blockPin: (instance: number, pinName: string) => Point,
): PlacementGraph {
  const { pinInstance } = connectivityOf(netlist);
  const isSignal = netlist.cells.map((cell) => signalPinsOf(cell, geometry));
  const nodeOf = new Int32Array(instanceCount(netlist)).fill(-1);
  cells.forEach((instance, node) => (nodeOf[instance] = node));
  const ports = portBits(netlist);
  const portsOn = new Map<number, number[]>();
  for (const { net, index } of ports) addToGroup(portsOn, net, index);

  const start = new IntList([0]);
  const nodes = new IntList();
  const portNets = new Int32Array(ports.length).fill(-1);
  const blockPins: Point[] = [];
  for (let net = FIRST_SIGNAL_NET; net < netlist.netName.length; net++) {
    const first = nodes.length;
    let previous = -1;
    for (const pin of pinsOfNet(netlist, net)) {
      const instance = pinInstance[pin];
      if (!isSignal[netlist.instanceCell[instance]][pin - netlist.pinStart[instance]]) continue;
      if (nodeOf[instance] < 0) {
        nodes.push(cells.length + ports.length + blockPins.length);
        blockPins.push(blockPin(instance, cellPinOf(netlist, instance, pin).name));
      } else if (instance !== previous) nodes.push(nodeOf[instance]);
      previous = instance;
    }
    const cellPins = nodes.length - first;
    const netPorts = portsOn.get(net) ?? [];
    if (cellPins === 0 || cellPins + netPorts.length < 2 || cellPins > LARGEST_NET) {
      nodes.length = first;
      continue;
    }
    for (const port of netPorts) {
      nodes.push(cells.length + port);
      portNets[port] = start.length - 1;
    }
    start.push(nodes.length);
  }
  return {
    movable: cells.length,
    start: start.toArray(),
    nodes: nodes.toArray(),
    portNets,
    blockPins,
  };
}
