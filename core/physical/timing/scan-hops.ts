/** Where the scan path leaves each stage, in a design whose chains are built. */
import { OUTPUT_SLOT } from "../../circuit/circuit.js";
import { logicInShift } from "../../circuit/held-logic.js";
import { bitIndex, logicModelOf } from "../../circuit/logic-model.js";
import type { Architecture } from "../../model/architecture.js";
import { sinksOfNet } from "../../model/connectivity.js";
import { pinIndex } from "../../model/library.js";
import { X } from "../../model/logic.js";
import { cellOf, type Netlist } from "../../model/netlist.js";
import { portOf } from "../../model/ports.js";
import type { Sink } from "./wires.js";

/** The connection from one scan cell to the next. */
export interface ScanHop {
  /** The index of the stage in the architecture, and the net of its output. */
  readonly stage: number;
  readonly net: number;
  /** The first pin on the way to the next stage, or the scan output. */
  readonly sink: Sink;
}

/** The hops that leave a cell on a wire that normal operation does not use. */
export function scanHopsOf(
  netlist: Netlist,
  { protocol, cells, outputs }: Architecture,
): ScanHop[] {
  const logic = logicModelOf(netlist);
  const { circuit, pinGate, pinSlot } = logic;
  const { via, values } = logicInShift(logic, protocol);
  const hops: ScanHop[] = [];
  function add(stage: number, end: number, port?: Sink): void {
    const { instance, outPin } = cells[stage];
    const index = pinIndex(cellOf(netlist, instance), outPin);
    if (index < 0) return;
    const net = netlist.pinNet[netlist.pinStart[instance] + index];
    const source = logic.netGate[net];
    let gate = end;
    while (via[gate] >= 0 && via[gate] !== source) gate = via[gate];
    if (via[gate] < 0 || values[gate] !== X) return;
    const enters = (pin: number): boolean =>
      pinGate[pin] === gate &&
      (pinSlot[pin] === OUTPUT_SLOT ||
        circuit.fanin[circuit.faninStart[gate] + pinSlot[pin]] === source);
    const sink = sinksOfNet(netlist, net).find(enters) ?? (gate === end ? port : undefined);
    if (sink !== undefined) hops.push({ stage, net, sink });
  }
  for (const { instance, state, parent, kind } of cells)
    if (parent >= 0 && kind !== "free")
      add(parent, logic.bits[bitIndex(logic, instance, state)].next);
  for (const { cell, port } of outputs) {
    const { index } = portOf(netlist, port);
    add(cell, logic.ports[index].output, ~index);
  }
  return hops;
}
