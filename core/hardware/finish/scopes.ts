import type { Netlist } from "../../model/netlist.js";

/** The innermost scope that holds both. A parent comes before its children. */
export function commonScope({ scopes }: Netlist, one: number, other: number): number {
  while (one !== other) {
    if (one > other) one = scopes[one].parent;
    else other = scopes[other].parent;
  }
  return one;
}
