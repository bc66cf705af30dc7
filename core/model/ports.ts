import type { Direction } from "./library.js";
import { verilogName } from "./names.js";
import { derived, TOP_SCOPE, type Netlist, type Signal } from "./netlist.js";

/** One bit of a port of the top module. */
export interface PortBit {
  /** Its position in `portBits`. */
  readonly index: number;
  /**
   * The Verilog reference without a closing space, by which other artifacts name the bit: `a[3]`
   * is a bit of a bus, and `\a[3]` a scalar.
   */
  readonly reference: string;
  /** The reference without escapes. */
  readonly label: string;
  readonly name: string;
  readonly bit?: number;
  readonly direction: Direction;
  readonly net: number;
}

/** The bus index of the bit at `position`, counted from the left; undefined for a scalar. */
export function bitAt(range: Signal["range"], position: number): number | undefined {
  if (!range) return undefined;
  return range.left >= range.right ? range.left - position : range.left + position;
}

/** The name by which artifacts refer to a port bit. */
export function portReference(name: string, bit?: number): string {
  return bit === undefined ? verilogName(name).trimEnd() : `${verilogName(name)}[${bit}]`;
}

/** The port bits of the top module, in header order and leftmost bit first. */
export const portBits = derived((netlist: Netlist): readonly PortBit[] => {
  const bits: PortBit[] = [];
  for (const { scope, name, direction, range, nets } of netlist.signals) {
    if (scope !== TOP_SCOPE || !direction) continue;
    nets.forEach((net, position) => {
      const bit = bitAt(range, position);
      const reference = portReference(name, bit);
      const label = bit === undefined ? name : `${name}[${bit}]`;
      bits.push({ index: bits.length, reference, label, name, bit, direction, net });
    });
  }
  return bits;
});

const portsByName = derived((netlist: Netlist): ReadonlyMap<string, PortBit> => {
  const bits = portBits(netlist);
  return new Map([
    ...bits.map((port) => [port.label, port] as const),
    ...bits.map((port) => [port.reference, port] as const),
  ]);
});

/** Finds a port bit by reference or, failing that, by label. */
export function findPort(netlist: Netlist, name: string): PortBit | undefined {
  return portsByName(netlist).get(name);
}

/** As `findPort`, for a reference that an artifact made from this design holds. */
export function portOf(netlist: Netlist, reference: string): PortBit {
  const port = findPort(netlist, reference);
  if (!port) throw new Error(`The design has no port ${reference}.`);
  return port;
}
