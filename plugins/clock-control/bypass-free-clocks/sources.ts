/** What `clockControl` names, and whether those clocks would really keep running through a test. */
import {
  excludedIn,
  logicModelOf,
  logicUnder,
  markFanin,
  sourceOfLine,
} from "scanloom/sdk/circuit";
import { lineOfSite, testerPorts, UNKNOWN, type LogicModel } from "scanloom/sdk/circuit";
import { cellOf, findNet, findPort, instancePath, OPEN, X } from "scanloom/sdk/netlist";
import { DftError, quoted, type StepContext } from "scanloom/sdk/plugin";
import { siteName } from "scanloom/sdk/test";

type Context = StepContext<"netlist" | "rules">;

export interface FreeSource {
  /** The port's reference, or the path as it was given. */
  readonly name: string;
  readonly net: number;
  /** The black box whose output it is; -1 for a port. */
  readonly macro: number;
  readonly periodNs?: number;
}

function refuse(name: string, reason: string, hint: string): never {
  throw new DftError("bad-clock-control", {
    message: `${quoted(name)} cannot be under \`clockControl\`: ${reason}.`,
    hint,
  });
}

function sourceNamed(context: Context, logic: LogicModel, name: string): FreeSource {
  const { netlist } = logic;
  const { protocol } = context.get("rules");
  const clocks = context.find("constraints")?.clocks ?? [];
  const port = findPort(netlist, name);
  if (port) {
    const { reference, net } = port;
    const clocking = new Uint8Array(logic.circuit.size);
    for (const { clock } of logic.bits) clocking[clock] = 1;
    const isHeld = [protocol.constants, protocol.resets, protocol.scanEnables].some((levels) =>
      levels.has(reference),
    );
    if (isHeld)
      refuse(name, "the test holds it, or takes it for a reset or a scan enable", "Name a clock.");
    if (!markFanin(logic.circuit, clocking)[logic.ports[port.index].input])
      refuse(name, "it clocks no flip-flop", "Name the clock's input, or the output of its PLL.");
    const periodNs = clocks.find(({ ports }) => ports.includes(reference))?.periodNs;
    return { name: reference, net, macro: -1, periodNs };
  }
  const net = findNet(netlist, name);
  if (net === undefined)
    refuse(name, "the design has no such port, pin or net", "Write a pin as in `pll/clk_out`.");
  const gate = logic.netGate[net];
  const macro = logic.gateInstance[gate];
  if (macro < 0 || cellOf(netlist, macro).kind !== "black-box") {
    refuse(
      name,
      "it comes from the design's own logic, which a scan test stops or scrambles",
      "Name the port or the black box's output that this clock is made from. A divider behind it is bypassed.",
    );
  }
  const { source } = logicUnder(logic, protocol.constants);
  const isOwn = ({ instance }: { instance: number }): boolean =>
    logic.pinGate
      .subarray(netlist.pinStart[instance], netlist.pinStart[instance + 1])
      .some((each) => each >= 0 && source[each] === source[gate]);
  return { name, net, macro, periodNs: clocks.find(({ pins }) => pins.some(isOwn))?.periodNs };
}

export function freeSources(context: Context, names: readonly string[]): FreeSource[] {
  const logic = logicModelOf(context.get("netlist"));
  const sources = names.map((name) => sourceNamed(context, logic, name));
  const twice = sources.find(({ net }, at) => sources.findIndex((each) => each.net === net) < at);
  return twice ? refuse(twice.name, "it is named twice", "Name each clock once.") : sources;
}

/**
 * The clock ports that the sources' macros run on, and the gates on the way there. Fails if a test would change any
 * other input of such a macro, since its clock could then stop.
 */
export function referencesOf(
  context: Context,
  sources: readonly FreeSource[],
): { ports: string[]; feeding: Uint8Array } {
  const [netlist, rules] = [context.get("netlist"), context.get("rules")];
  const logic = logicModelOf(netlist);
  const { values, source } = logicUnder(logic, rules.protocol.constants);
  const clockPorts = new Set([
    ...rules.protocol.clocks.map(({ port }) => port),
    ...(context.find("constraints")?.clocks.flatMap(({ ports }) => ports) ?? []),
  ]);
  const isExcluded = excludedIn(rules);
  const ports = new Set<string>();
  const feeding = new Uint8Array(logic.circuit.size);
  for (const { name, macro } of sources.filter((each) => each.macro >= 0)) {
    cellOf(netlist, macro).pins.forEach(({ direction }, index) => {
      const site = netlist.pinStart[macro] + index;
      if (direction !== "input" || netlist.pinNet[site] === OPEN || logic.pinGate[site] < 0) return;
      const gate = sourceOfLine(logic.circuit, ...lineOfSite(logic, site));
      const [port, owner] = [
        testerPorts(logic).get(source[gate]),
        logic.gateInstance[source[gate]],
      ];
      const isFeedback = owner === macro || logic.circuit.kind[source[gate]] === UNKNOWN;
      if (values[gate] !== X || (owner >= 0 && isExcluded(owner))) return;
      if (!isFeedback && !clockPorts.has(port!)) {
        refuse(
          name,
          `the test would change ${siteName(netlist, site)}, and so might stop ${instancePath(netlist, macro)}`,
          "Keep that pin steady with `hold`, or with `exclude` and `setup`. If it takes the reference clock, give that a `create_clock`.",
        );
      }
      if (port !== undefined) ports.add(port);
      feeding[logic.pinGate[site]] = 1;
    });
  }
  return { ports: [...ports], feeding: markFanin(logic.circuit, feeding) };
}
