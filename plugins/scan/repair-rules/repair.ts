import { excludedIn, inspect, reportRules, testerPorts, violationOf } from "scanloom/sdk/circuit";
import type { Inspection, Offence } from "scanloom/sdk/circuit";
import { standInWarning } from "scanloom/sdk/hardware";
import { derived, instancesByPath, netPath } from "scanloom/sdk/netlist";
import type { Library, Netlist } from "scanloom/sdk/netlist";
import { counted } from "scanloom/sdk/plugin";
import type { TestRules, Violation } from "scanloom/sdk/test";
import { RepairRound } from "./repair-round.js";
import type { PortNames } from "./repair-round.js";
import { bypassBlackBox, quietBus, reachOfUnknowns } from "./unknowns.js";

/** One repair can uncover the next, as with a clock gate behind a clock gate. */
const MAXIMUM_ROUNDS = 12;

export interface RepairOptions extends PortNames {
  readonly clockGates: boolean;
  readonly clocks: boolean;
  readonly resets: boolean;
  readonly buses: boolean;
  readonly bypassMacros: boolean;
}

const busesByPath = derived(
  ({ netlist, buses }: Inspection["logic"]) =>
    new Map(buses.map((bus) => [netPath(netlist, bus.net), bus])),
);

function repairUnknown(
  round: RepairRound,
  { logic, mode, protocol }: Inspection,
  found: Violation,
  unknown: Uint8Array,
  options: RepairOptions,
): string | undefined {
  const { netlist } = logic;
  if (found.rule === "three-state" && options.buses) {
    const { net } = busesByPath(logic).get(found.source)!;
    return quietBus(logic, round.maker, net, {
      scanEnable: () => round.ports.scanEnable(options.scanEnable),
      testMode: () => round.ports.testMode(options.testMode),
      unknown,
    });
  }
  if (found.rule !== "black-box" || !options.bypassMacros) return undefined;
  const isClock = (net: number): boolean => {
    const port = testerPorts(logic).get(mode.source[logic.netGate[net]]);
    return protocol.clocks.some((clock) => clock.port === port);
  };
  const count = bypassBlackBox(logic, round.maker, instancesByPath(netlist).get(found.source)!, {
    testMode: round.ports.testMode(options.testMode),
    clock: round.ports.netOf(round.testClock()),
    isClock,
  });
  return `${counted(count, "added flip-flop")} observe its inputs and replace its outputs in test mode`;
}

/** Returns the repaired netlist, and rules that list the repairs before what is left. */
export function repairRules(
  original: Netlist,
  library: Library,
  rules: TestRules,
  options: RepairOptions,
): { netlist: Netlist; rules: TestRules; warnings: string[] } {
  if (rules.violations.length === 0) return { netlist: original, rules, warnings: [] };
  const excluded = excludedIn(rules);
  const allowed: Record<Offence["rule"], boolean> = {
    "clock-gate": options.clockGates,
    "clock-from-logic": options.clocks,
    "clock-glitch": options.clocks,
    "reset-from-logic": options.resets,
  };
  const repaired = new Map<string, Violation>();
  const warnings = new Set<string>();
  const keyOf = ({ rule, source }: Violation): string => `${rule} ${source}`;
  let inspection = inspect(original, rules.protocol, excluded);
  const unrepaired = inspection.offences.filter(({ rule }) => !allowed[rule]);
  const lost = new Set(unrepaired.flatMap(({ victims }) => victims.map(({ bit }) => bit.instance)));
  const unknown = reachOfUnknowns(inspection.logic, (each) => excluded(each) || lost.has(each));
  for (let count = 0; count < MAXIMUM_ROUNDS; count++) {
    const round = new RepairRound(inspection, library, options);
    let changed = false;
    const record = (found: Violation, repair: string | undefined): void => {
      if (repair) repaired.set(keyOf(found), { ...found, repair });
      changed ||= repair !== undefined;
    };
    if (count === 0)
      for (const found of rules.violations)
        record(found, repairUnknown(round, inspection, found, unknown, options));
    const offences = inspection.offences.filter(({ rule }) => allowed[rule]);
    // Opening the gates first shows which clocks really need a bypass.
    const gates = offences.filter(({ rule }) => rule === "clock-gate");
    for (const offence of gates.length > 0 ? gates : offences)
      record(violationOf(inspection.logic, offence), round.repair(offence));
    if (!changed) break;
    warnings.add(standInWarning(round.maker) ?? "");
    inspection = inspect(round.maker.editor.finish(), round.ports.protocol, excluded);
  }
  const final = reportRules(inspection, excluded);
  const remaining = final.violations.filter(
    (found) => found.rule !== "black-box" || !repaired.has(keyOf(found)),
  );
  return {
    netlist: inspection.logic.netlist,
    rules: { ...final, violations: [...repaired.values(), ...remaining] },
    warnings: [...warnings].filter(Boolean),
  };
}
