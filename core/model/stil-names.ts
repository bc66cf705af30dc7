import type { PortBit } from "./ports.js";

/** STIL has no escapes, so a quote cannot stand in a name. */
export function stilSafe(name: string): string {
  return name.replaceAll('"', "%22");
}

/** The signal name of each port bit. The scalar `\a[0]` keeps its backslash beside a bus `a`. */
export function stilSignalNames(ports: readonly PortBit[]): string[] {
  const busBits = new Set(ports.filter((port) => port.bit !== undefined).map((port) => port.label));
  return ports.map(({ bit, label, reference }) =>
    stilSafe(bit === undefined && busBits.has(label) ? reference : label),
  );
}
