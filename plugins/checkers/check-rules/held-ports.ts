/** The inputs that the user names as held, or as test controls. */
import { logicModelOf, logicUnder, testerPorts } from "scanloom/sdk/circuit";
import {
  derived,
  findPort,
  pinsOfNet,
  portBits,
  portOf,
  type Bit,
  type Netlist,
} from "scanloom/sdk/netlist";
import { DftError, didYouMean, listSome } from "scanloom/sdk/plugin";
import type { Protocol } from "scanloom/sdk/test";

const LISTED_PORTS = 40;

/** The references of the ports that only the tester drives. */
const inputsOf = derived(
  (netlist: Netlist) => new Set(testerPorts(logicModelOf(netlist)).values()),
);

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
  const inputs = inputsOf(netlist);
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

/**
 * Says what became of the levels that the SDC gives, which are often written for timing alone.
 * `chosen` has the inputs that the test holds whatever the SDC says.
 */
export function caseAnalysisWarnings(
  netlist: Netlist,
  levels: ReadonlyMap<string, Bit>,
  chosen: ReadonlyMap<string, Bit>,
  { constants, scanEnables }: Protocol,
): string[] {
  const costly: string[] = [];
  const overruled: string[] = [];
  const driven: string[] = [];
  for (const [port, level] of levels) {
    const { label, net } = portOf(netlist, port);
    const held = scanEnables.get(port) ?? constants.get(port);
    const setting = `\`${label}\` at ${level}`;
    if (!inputsOf(netlist).has(port)) driven.push(setting);
    else if (held !== level) overruled.push(setting);
    else if (!scanEnables.has(port) && !chosen.has(port) && pinsOfNet(netlist, net).length > 0)
      costly.push(setting);
  }
  const about = (settings: string[], outcome: string): string[] =>
    settings.length > 0 ? [`the SDC holds ${listSome(settings, LISTED_PORTS)}, ${outcome}.`] : [];
  return [
    ...about(
      costly,
      "and so does the test: faults that need the other level stay untested. " +
        "Remove a `set_case_analysis` that is only for timing, or confirm it with `hold`",
    ),
    ...about(overruled, "but the test does not: its own controls and `hold` come first"),
    ...about(driven, "but the test does not: a tester cannot hold a pin that the design drives"),
  ];
}
