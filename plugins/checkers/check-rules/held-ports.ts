/** The inputs that the user names as held, or as test controls. */
import { logicModelOf, logicUnder, testerPorts } from "scanloom/sdk/circuit";
import { findPort, portBits, type Bit, type Netlist } from "scanloom/sdk/netlist";
import { DftError, didYouMean } from "scanloom/sdk/plugin";

function notAnInput(netlist: Netlist, name: string, inputs: ReadonlySet<string>): DftError {
  const ports = portBits(netlist);
  const labels = ports.filter(({ reference }) => inputs.has(reference)).map(({ label }) => label);
  const bit = ports.find((port) => port.name === name && port.bit !== undefined);
  const reason = findPort(netlist, name)
    ? "the design drives it."
    : bit
      ? `it is a bus; name each bit, as in \`${bit.label}\`.`
      : `the design has no such input${didYouMean(name, labels)}`;
  return new DftError("unknown-port", {
    message: `cannot hold \`${name}\`: ${reason}`,
    hint: "`hold` takes input bits of the top module.",
  });
}

/** Each text is PORT=0 or PORT=1. */
export function parseHolds(netlist: Netlist, holds: readonly string[]): Map<string, Bit> {
  const inputs = new Set(testerPorts(logicModelOf(netlist)).values());
  const levels = new Map<string, Bit>();
  for (const text of holds) {
    const name = text.slice(0, -2);
    const level = text.endsWith("1") ? 1 : 0;
    const port = findPort(netlist, name)?.reference;
    if (port === undefined || !inputs.has(port)) throw notAnInput(netlist, name, inputs);
    if ((levels.get(port) ?? level) !== level) {
      const message = `cannot hold \`${name}\` at both 0 and 1.`;
      throw new DftError("bad-option", { message, hint: "List it once in `hold`." });
    }
    levels.set(port, level);
  }
  return levels;
}

/** The input of this name, held at 1, if the design has it. Holding a clock or reset is a mistake. */
export function existingControl(netlist: Netlist, name: string, option: string): [string, Bit][] {
  const logic = logicModelOf(netlist);
  const port = findPort(netlist, name);
  const input = port ? logic.ports[port.index].input : -1;
  if (!port || !testerPorts(logic).has(input)) return [];
  const { source } = logicUnder(logic, new Map());
  const controlsFlipFlop = logic.bits.some(
    ({ kind, clock, clear, preset }) =>
      kind === "flip-flop" && [clock, clear, preset].some((gate) => source[gate] === input),
  );
  if (!controlsFlipFlop) return [[port.reference, 1]];
  throw new DftError("port-in-use", {
    message: `\`${name}\` cannot serve as \`${option}\`: it is a clock or reset.`,
    hint: `Give \`${option}\` another name.`,
  });
}
