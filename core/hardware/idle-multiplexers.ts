/** Multiplexers before flip-flops that nothing switches, as in a scanned block whose pins are open. */
import type { HeldLogic } from "../circuit/held-logic.js";
import { logicModelOf } from "../circuit/logic-model.js";
import { matchCell } from "../circuit/rules/match-cells.js";
import { dataPathOf, scanStructureOf } from "../circuit/rules/scan-cells.js";
import { multiplexerCell } from "../model/builtin-cells.js";
import { connectivityOf } from "../model/connectivity.js";
import { pinIndex, type Cell } from "../model/library.js";
import { X, type Bit } from "../model/logic.js";
import { cellOf, derived, FIRST_SIGNAL_NET, OPEN, type Netlist } from "../model/netlist.js";
import { portBits } from "../model/ports.js";

/** A multiplexer that can serve a flip-flop for scan. */
export interface IdleMultiplexer {
  readonly instance: number;
  readonly enablePin: string;
  readonly enableLevel: Bit;
  readonly inPin: string;
}

/** A multiplexer's pins for the select at 0, for the select at 1, and the select. */
const multiplexerPins = derived((cell: Cell): string[] | undefined => {
  const model = multiplexerCell();
  const names = model.pins.map(({ name }) => name);
  const match = matchCell(model, names.slice(3), cell);
  return match && names.slice(0, 3).map((name) => match.pins.get(name)!);
});

/** Returns the idle multiplexer of a flip-flop, if it has one. `normal` is the logic with scan off. */
export function idleMultiplexers(
  netlist: Netlist,
  normal: HeldLogic,
): (flipFlop: number) => IdleMultiplexer | undefined {
  const logic = logicModelOf(netlist);
  const { netStart, driverPin, pinInstance } = connectivityOf(netlist);
  const portNets = new Set(portBits(netlist).map(({ net }) => net));
  const netAt = (instance: number, pin: string): number =>
    netlist.pinNet[netlist.pinStart[instance] + pinIndex(cellOf(netlist, instance), pin)];
  const isOpen = (net: number): boolean => net === OPEN || logic.netGate[net] === logic.undriven;

  return (flipFlop) => {
    const cell = cellOf(netlist, flipFlop);
    const path = scanStructureOf(cell) ? undefined : dataPathOf(cell);
    if (path?.dataPins.length !== 1 || path.forced.size > 0) return undefined;
    const data = netAt(flipFlop, path.dataPins[0]);
    if (data < FIRST_SIGNAL_NET || driverPin[data] < 0 || portNets.has(data)) return undefined;
    if (netStart[data + 1] - netStart[data] !== 2) return undefined;
    const instance = pinInstance[driverPin[data]];
    const pins = multiplexerPins(cellOf(netlist, instance));
    if (!pins) return undefined;
    const select = netAt(instance, pins[2]);
    const resting = isOpen(select) ? 0 : normal.values[logic.netGate[select]];
    if (resting === X) return undefined;
    // An open select rests at 0 only if the other side looks like a scan path.
    const other = netAt(instance, pins[resting ^ 1]);
    const shifts = isOpen(other) || logic.bitOfGate.has(normal.source[logic.netGate[other]]);
    if (isOpen(select) && !shifts) return undefined;
    return { instance, enablePin: pins[2], enableLevel: resting ? 0 : 1, inPin: pins[resting ^ 1] };
  };
}
