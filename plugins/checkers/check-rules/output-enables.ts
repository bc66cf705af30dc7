import { logicModelOf, logicUnder } from "scanloom/sdk/circuit";
import { findPort, portBits, type Netlist, type PortBit } from "scanloom/sdk/netlist";
import { DftError, didYouMean } from "scanloom/sdk/plugin";
import type { PortLevel } from "scanloom/sdk/test";

function refuse(reason: string): never {
  throw new DftError("bad-option", {
    message: `in \`outputEnables\`, ${reason}`,
    hint: "Write PIN=ENABLE or PIN=!ENABLE, for two bits or for two buses of one width.",
  });
}

function bitsNamed(netlist: Netlist, name: string): PortBit[] {
  const [one, ports] = [findPort(netlist, name), portBits(netlist)];
  const bits = one ? [one] : ports.filter((port) => port.name === name);
  if (bits.length > 0) return bits;
  return refuse(
    `the design has no port \`${name}\`${didYouMean(
      name,
      ports.map(({ label }) => label),
    )}`,
  );
}

/** Each text is PIN=ENABLE, with `!` before an enable that is active low. */
export function parseOutputEnables(
  netlist: Netlist,
  texts: readonly string[],
): Map<string, PortLevel> {
  const enables = new Map<string, PortLevel>();
  for (const text of texts) {
    const [, pinName, low, enableName] = /^(.+?)\s*=\s*(!?)\s*(.+)$/.exec(text)!;
    const [pins, outputs] = [pinName, enableName].map((name) => bitsNamed(netlist, name));
    if (outputs.length > 1 && outputs.length !== pins.length)
      refuse(`\`${pinName}\` and \`${enableName}\` differ in width.`);
    pins.forEach(({ reference, label, direction }, place) => {
      const enable = outputs[place] ?? outputs[0];
      const entry = { port: enable.reference, level: low ? 0 : 1 } as const;
      const { port, level } = enables.get(reference) ?? entry;
      if (direction === "inout")
        refuse(`\`${label}\` is two-way, so its driver is inside the design.`);
      if (enable.direction !== "output") refuse(`the enable \`${enable.label}\` is no output.`);
      if (port !== entry.port || level !== entry.level) refuse(`\`${label}\` has two enables.`);
      enables.set(reference, entry);
    });
  }
  for (const { port } of enables.values())
    if (enables.has(port)) refuse(`\`${port}\` is both a pin and an enable.`);
  return enables;
}

/** Fails if the design can turn on the driver of the pad that brings in the test mode. */
export function checkModePad(
  netlist: Netlist,
  name: string,
  enables: ReadonlyMap<string, PortLevel>,
): void {
  const enable = enables.get(findPort(netlist, name)?.reference ?? "");
  if (!enable) return;
  const logic = logicModelOf(netlist);
  const gate = logic.netGate[findPort(netlist, enable.port)!.net];
  if (logicUnder(logic, new Map()).values[gate] === (enable.level ^ 1)) return;
  throw new DftError("port-in-use", {
    message: `\`${name}\` cannot serve as \`testMode\`: the design can drive its pad, and so would start the test itself.`,
    hint: "Give `testMode` a pin that is only an input.",
  });
}
