import type { Cell, CellPin } from "./library.js";
import { derived, type Signal } from "./netlist.js";

/** A port of a cell's Verilog module: one pin, or the bits of a bus pin. */
export interface CellPort {
  readonly name: string;
  readonly direction: CellPin["direction"];
  readonly range?: Signal["range"];
  /** Positions in the cell's pins, leftmost bit first. */
  readonly pins: readonly number[];
}

/** A cell's pins as Verilog ports: the bits of a bus are one. */
export const cellPortsOf = derived((cell: Cell): readonly CellPort[] => {
  const groups = new Map<string, number[]>();
  cell.pins.forEach(({ name, bus }, position) => {
    const key = bus?.name ?? name;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(position);
  });
  return [...groups].map(([name, pins]) => {
    const { direction, bus } = cell.pins[pins[0]];
    const range = bus && { left: bus.bit, right: cell.pins[pins[pins.length - 1]].bus!.bit };
    const isMixed = pins.some((pin) => cell.pins[pin].direction !== direction);
    return { name, direction: isMixed ? "inout" : direction, range, pins };
  });
});
