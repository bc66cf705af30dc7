import { supplyLevels } from "scanloom/sdk/circuit";
import type { Layout } from "scanloom/sdk/layout";
import { cellPinOf, connectivityOf, pinsOfNet, portBits, type Netlist } from "scanloom/sdk/netlist";
import type { Program } from "scanloom/sdk/test";

/** The usual names, such as VDD, vssa1, AVDD_IO and VPWR. */
const SUPPLY_NAME = /^(?:[ad]|io)?(?:vdd|vss|vcc|gnd|v[ad]?pwr|vgnd|vp[bw]$|vn[bw]$)/i;

/**
 * The ports that a power supply feeds, not a tester channel: those on the cells' supply pins, and
 * those that nothing uses and that the layout or their name marks as supplies.
 */
export function supplyPorts(netlist: Netlist, program: Program, layout?: Layout): Set<string> {
  const { pinInstance } = connectivityOf(netlist);
  const levels = supplyLevels(netlist);
  const ports = portBits(netlist);
  const marked = new Set(
    layout?.pins.flatMap(({ port, clauses }) =>
      /\+\s*USE\s+(POWER|GROUND)\b/i.test(clauses) ? [port] : [],
    ),
  );
  const isHeld = (port: string): boolean => {
    const input = program.inputs.indexOf(port);
    return program.steps.every(({ inputs }) => inputs[input] === levels.get(port));
  };
  const supplies = ports.filter(({ direction, reference, name, net }) => {
    if (direction === "output") return false;
    if (levels.has(reference) && isHeld(reference)) return true;
    const pins = pinsOfNet(netlist, net);
    return (
      (pins.length > 0 || marked.has(reference) || SUPPLY_NAME.test(name)) &&
      pins.every((pin) => cellPinOf(netlist, pinInstance[pin], pin).direction === "supply") &&
      !ports.some((other) => other.net === net && other.direction === "output")
    );
  });
  return new Set(supplies.map(({ reference }) => reference));
}
