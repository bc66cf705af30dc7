import type { Layout } from "scanloom/sdk/layout";
import { pathParts, pinIndex, SCALAR } from "scanloom/sdk/netlist";
import type { Cell, CellPin, Netlist, PortBit } from "scanloom/sdk/netlist";

/** Spells a netlist's names as one DEF does: with its divider, bus brackets and escapes. */
export class DefSpelling {
  private readonly special: RegExp;

  constructor(
    private readonly netlist: Netlist,
    private readonly style: Pick<Layout, "divider" | "busBrackets">,
  ) {
    const characters = `\\${style.divider}${style.busBrackets}`.replace(/\W/g, "\\$&");
    // The second part is what would start a comment or a string, or be read as punctuation.
    this.special = new RegExp(`[${characters}]|^[#"]|^[-+*;()]$`, "g");
  }

  instance(instance: number): string {
    const { instanceScope, instanceName } = this.netlist;
    return this.path(instanceScope[instance], instanceName[instance]);
  }

  net(net: number): string {
    const { netScope, netName, netBit } = this.netlist;
    const bit = netBit[net] === SCALAR ? undefined : netBit[net];
    return this.withBit(this.path(netScope[net], netName[net]), bit);
  }

  port({ name, bit }: PortBit): string {
    return this.withBit(this.escape(name), bit);
  }

  cellPin({ name, bus }: CellPin): string {
    return bus ? this.withBit(bus.name, bus.bit) : name;
  }

  /** The position in `cell.pins` of a pin as the DEF names it, or -1. */
  findCellPin(cell: Cell, name: string): number {
    const index = pinIndex(cell, name);
    if (index >= 0) return index;
    const [open, close] = this.style.busBrackets;
    return pinIndex(cell, name.replaceAll("\\", "").replace(open, "[").replace(close, "]"));
  }

  private escape(name: string): string {
    return name.replace(this.special, "\\$&");
  }

  private path(scope: number, name: string): string {
    const parts = pathParts(this.netlist, scope, name);
    return parts.map((part) => this.escape(part)).join(this.style.divider);
  }

  private withBit(name: string, bit: number | undefined): string {
    const [open, close] = this.style.busBrackets;
    return bit === undefined ? name : `${name}${open}${bit}${close}`;
  }
}

/** `wanted`, or that with a number if it is taken. */
export function unusedName(wanted: string, taken: { has(name: string): boolean }): string {
  let name = wanted;
  for (let suffix = 1; taken.has(name); suffix++) name = `${wanted}_${suffix}`;
  return name;
}

const CONNECTIONS_PER_LINE = 4;

/** A net's connections as DEF text, each after a space. */
export function connectionText(connections: readonly string[]): string {
  const parts: string[] = [];
  for (let at = 0; at < connections.length; at += 2) {
    const wraps = at > 0 && at % (2 * CONNECTIONS_PER_LINE) === 0;
    parts.push(`${wraps ? "\n     " : ""} ( ${connections[at]} ${connections[at + 1]} )`);
  }
  return parts.join("");
}
