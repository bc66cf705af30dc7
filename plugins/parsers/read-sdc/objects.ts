/** Finds the ports and pins that constraints name. */
import { addToGroup } from "scanloom/sdk/math";
import { cellOf, instancesByPath, portBits } from "scanloom/sdk/netlist";
import type { Netlist, PortBit } from "scanloom/sdk/netlist";
import { wildcardMatcher } from "scanloom/sdk/plugin";
import type { DesignObject } from "./tcl-values.js";

export function portObject({ label, reference }: PortBit): DesignObject {
  return { kind: "port", name: label, reference };
}

/** The entries whose name fits a pattern. A plain name costs one look-up. */
export function matching<Entry>(
  entries: ReadonlyMap<string, Entry>,
  pattern: string,
): [string, Entry][] {
  if (!/[*?]/.test(pattern)) return entries.has(pattern) ? [[pattern, entries.get(pattern)!]] : [];
  const fits = wildcardMatcher([pattern]);
  return [...entries].filter(([name]) => fits(name));
}

export class DesignObjects {
  /** By the name of the bit, and by the name of its bus. */
  private readonly portsByName = new Map<string, PortBit[]>();

  constructor(private readonly netlist: Netlist) {
    for (const port of portBits(netlist)) {
      for (const name of new Set([port.label, port.name])) {
        addToGroup(this.portsByName, name, port);
      }
    }
  }

  ports(pattern: string): DesignObject[] {
    const found = matching(this.portsByName, pattern).flatMap(([, ports]) => ports);
    return [...new Set(found)].map(portObject);
  }

  /** `anyLevel` lets the pattern start anywhere in the hierarchy. */
  pins(pattern: string, anyLevel = false): DesignObject[] {
    const split = pattern.lastIndexOf("/");
    if (split < 0) return [];
    const fits = wildcardMatcher([pattern.slice(split + 1)]);
    const owner = pattern.slice(0, split);
    const owners = anyLevel ? [owner, `*/${owner}`] : [owner];
    const instances = new Map(
      owners.flatMap((each) => matching(instancesByPath(this.netlist), each)),
    );
    return [...instances].flatMap(([path, instance]) =>
      cellOf(this.netlist, instance)
        .pins.filter(({ name, direction }) => direction !== "supply" && fits(name))
        .map(({ name: pin }) => ({ kind: "pin", name: `${path}/${pin}`, instance, pin }) as const),
    );
  }
}
