/** Flattens the `pin`, `bus` and `bundle` groups of a cell into single bits. */
import type { CellPin } from "scanloom/sdk/netlist";
import { quoted } from "scanloom/sdk/plugin";
import { indexesOf, MAXIMUM_BUS_BITS } from "../source.js";
import { Unsupported } from "./function.js";
import { groupsOf, listOf, type LibertyGroup } from "./liberty-tree.js";

export interface PinSource {
  readonly name: string;
  readonly bus?: CellPin["bus"];
  /** Its place in its bus or bundle. */
  readonly position?: number;
  /** Its own attributes, over those of its bus or bundle. */
  readonly attributes: Map<string, string>;
}

export interface PinTable {
  readonly pins: Map<string, PinSource>;
  /** The pin names of each bus and bundle. */
  readonly members: Map<string, string[]>;
}

function bitsBetween(left: number, right: number, bus: string): number[] {
  if (!(Math.abs(left - right) < MAXIMUM_BUS_BITS) || !Number.isInteger(left - right)) {
    throw new Unsupported(`its bus ${quoted(bus)} has no usable width`);
  }
  return indexesOf({ left, right });
}

function busBits(bus: LibertyGroup, types: readonly LibertyGroup[]): number[] {
  const type = types.find((each) => each.args[0] === bus.attributes.get("bus_type"))?.attributes;
  const [from, to, width] = ["bit_from", "bit_to", "bit_width"].map((name) => type?.get(name));
  if (from !== undefined || to !== undefined) {
    return bitsBetween(Number(from ?? 0), Number(to ?? 0), bus.args[0]);
  }
  const bits = bitsBetween(0, Number(width) - 1, bus.args[0]);
  return type?.get("downto") === "true" ? bits.reverse() : bits;
}

/** `A[3:0]` stands for four pins. */
export function expandRange(name: string): string[] {
  const range = /^(.*)[[<](\d+)(?::(\d+))?[\]>]$/.exec(name);
  if (!range) return [name];
  const bits = bitsBetween(Number(range[2]), Number(range[3] ?? range[2]), range[1]);
  return bits.map((bit) => `${range[1]}[${bit}]`);
}

export function readPins(cell: LibertyGroup, types: readonly LibertyGroup[]): PinTable {
  const pins = new Map<string, PinSource>();
  const members = new Map<string, string[]>();
  const describe = ({ args, attributes }: LibertyGroup, inBus: boolean): void => {
    for (const name of inBus ? args.flatMap(expandRange) : args) {
      const known = pins.get(name);
      if (known) attributes.forEach((value, key) => known.attributes.set(key, value));
      else if (!inBus) pins.set(name, { name, attributes: new Map(attributes) });
    }
  };
  for (const group of groupsOf(cell, "pin", "bus", "bundle")) {
    if (group.type === "pin") {
      describe(group, false);
      continue;
    }
    const bits = group.type === "bus" ? busBits(group, types) : undefined;
    for (const name of group.args) {
      const names = bits?.map((bit) => `${name}[${bit}]`) ?? [...(listOf(group, "members") ?? [])];
      members.set(name, names);
      names.forEach((member, position) => {
        const bus = bits && { name, bit: bits[position] };
        const attributes = new Map([...group.attributes, ...(pins.get(member)?.attributes ?? [])]);
        pins.set(member, { name: member, bus, position, attributes });
      });
    }
    for (const pin of groupsOf(group, "pin")) describe(pin, bits !== undefined);
  }
  return { pins, members };
}
