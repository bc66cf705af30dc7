import { DftError } from "../errors.js";
import type { Netlist } from "../model/netlist.js";
import { portBits } from "../model/ports.js";
import { listOption } from "../options.js";
import { counted, didYouMean } from "../text.js";

/** The options of every step that needs to know the ports of new chains. */
export const PORT_OPTIONS = {
  scanIn: listOption(
    "A port for each chain, or one name with `#` for the number. Existing ports are shared.",
    ["scan_in"],
  ),
  scanOut: listOption("As `scanIn`, for the chains' ends.", ["scan_out"]),
} as const;

/** The number of chains that these names settle: a list does, and so does one bit of a bus. */
export function namedCount(names: readonly string[] = []): number | undefined {
  return names.length > 1 || /^[^#]*\]$/.test(names[0] ?? "") ? names.length : undefined;
}

/** A name for each new chain: those given, or the one given with the chain's number. */
export function portNames(
  given: readonly string[],
  option: string,
  first: number,
  count: number,
): string[] {
  if (given.length === count && (count > 1 || first === 0 || namedCount(given)))
    return given.map((name) => name.replace("#", "0"));
  if (namedCount(given) !== undefined || given.length === 0) {
    const message = `\`${option}\` has ${counted(given.length, "name")} for ${counted(count, "chain")}.`;
    throw new DftError("port-count", {
      message,
      hint: "Give one name for each chain, or one with `#` for the number.",
    });
  }
  const pattern = given[0].includes("#") ? given[0] : `${given[0]}_#`;
  return Array.from({ length: count }, (_, chain) => pattern.replace("#", String(first + chain)));
}

/** Fails for a name that is no word, or that surely means something which the design should have. */
export function checkNewPortName(netlist: Netlist, name: string, option: string): void {
  if (!/^[!-~]+$/.test(name)) {
    const message = `"${name}" is no name for a port.`;
    throw new DftError("bad-port-name", { message, hint: `Give \`${option}\` one word of ASCII.` });
  }
  const ports = portBits(netlist);
  const bus = /^(.+)\[.*\]/.exec(name)?.[1];
  const bits = ports.filter((port) => port.name === (bus ?? name) && port.bit !== undefined);
  const isBitOfPort = bus !== undefined && ports.some((port) => port.name === bus);
  // `si[#]` makes scalars with such names, so only a near miss of a bus counts as one.
  const buses = ports.flatMap((port) => (port.bit === undefined ? [] : port.name));
  const nearMiss = bus === undefined ? "." : didYouMean(bus, buses);
  if (bits.length === 0 && !isBitOfPort && nearMiss === "." && !name.includes("/")) return;
  const ending =
    bits.length > 0 ? `: its bits are ${bits[0].label} to ${bits.at(-1)!.label}.` : nearMiss;
  throw new DftError("unknown-port", {
    message: `\`${name}\` cannot serve as \`${option}\`, since it is no single pin of the design${ending}`,
    hint: "Name a bit of a port, or give a plain name for a new port.",
  });
}
