/** Finds the protocol under which the chains that a design has already will shift. */
import {
  clockOfBit,
  fanoutOf,
  inspect,
  logicModelOf,
  skewWarnings,
  testerPorts,
  traceChains,
  type LogicModel,
  type StoredBit,
} from "scanloom/sdk/circuit";
import type { Netlist } from "scanloom/sdk/netlist";
import type { Architecture } from "scanloom/sdk/test";
import { withCellEnables, withMultiplexerEnable, type Settings } from "../scan-enables.js";
import { leavesOf, SwitchedCells } from "../scan-structure.js";

/** Each trial goes over the whole design. */
const MOST_MODE_PORTS = 12;
const MOST_PAIRED_PORTS = 4;

/** What some settings make of the design. */
class Trial {
  readonly architecture: Architecture;
  readonly switched: SwitchedCells;
  /** The switched flip-flops that hold no bit of a chain. */
  readonly stranded: StoredBit[];
  readonly score: number;

  constructor(
    readonly logic: LogicModel,
    readonly settings: Settings,
  ) {
    const { protocol } = inspect(logic.netlist, settings, () => false);
    this.architecture = traceChains(logic.netlist, protocol);
    this.switched = new SwitchedCells(logic, protocol);
    const holding = new Set(
      this.architecture.cells.flatMap(({ kind, instance }) => (kind === "lockup" ? [] : instance)),
    );
    this.stranded = [...this.switched.bits].filter(({ instance }) => !holding.has(instance));
    this.score = this.switched.bits.size - this.stranded.length;
  }

  /** The free ports before the controls of stranded cells, and before the outputs that they feed. */
  modePorts(): string[] {
    const { logic, settings, switched } = this;
    const { start, edges, edgeGate } = fanoutOf(logic.circuit);
    const feeding = new Set(this.stranded.map((bit) => switched.predecessorOf(bit)));
    const reached = new Set(this.stranded.flatMap((bit) => (feeding.has(bit) ? [] : bit.output)));
    for (const gate of reached)
      for (let at = start[gate]; at < start[gate + 1]; at++) reached.add(edgeGate[edges[at]]);
    const roots = [
      ...this.stranded.flatMap(({ clock, clear, preset, next }) => [clock, clear, preset, next]),
      ...logic.ports.flatMap(({ output }) => (reached.has(output) ? output : [])),
    ].filter((gate) => gate >= 0);
    const gates = new Set(roots.map((gate) => switched.shift.source[gate]));
    const ports = new Set<string>();
    for (const gate of gates) {
      if (testerPorts(logic).has(gate)) continue;
      for (const leaf of leavesOf(logic, switched.shift, gate) ?? []) {
        const stored = logic.bits[logic.bitOfGate.get(leaf) ?? -1];
        if (stored?.kind === "latch") gates.add(stored.next);
        const port = testerPorts(logic).get(leaf);
        if (port !== undefined && !settings.clocks.some((clock) => clock.port === port))
          ports.add(port);
      }
    }
    const { clocks } = this.architecture.protocol;
    return [...ports]
      .filter((port) => clocks.every((clock) => clock.port !== port))
      .slice(0, MOST_MODE_PORTS);
  }

  /** Settings that differ a little, the simplest first. */
  *neighbours(): Generator<Settings> {
    const { settings, architecture } = this;
    const { clocks } = architecture.protocol;
    const stranded = new Set(this.stranded.map(({ instance }) => instance));
    const doubled = new Set(
      architecture.cells.flatMap(({ instance, clock }) => (stranded.has(instance) ? clock : [])),
    );
    const idlingHigh = (ports: Iterable<string>): Settings => ({
      ...settings,
      clocks: clocks.map((clock) =>
        [...ports].includes(clock.port) ? { ...clock, idle: 1 } : clock,
      ),
    });
    if (doubled.size > 0) yield idlingHigh(clocks.map(({ port }) => port));
    if (clocks.length > 1) for (const port of doubled) yield idlingHigh([port]);

    if (this.stranded.every((bit) => !this.switched.predecessorOf(bit)) && this.stranded.length > 1)
      return;
    const holds = this.modePorts().flatMap((port) => [[port, 1] as const, [port, 0] as const]);
    const holding = (...more: typeof holds): Settings => ({
      ...settings,
      constants: new Map([...settings.constants, ...more]),
    });
    for (const hold of holds) yield holding(hold);
    const paired = holds.slice(0, 2 * MOST_PAIRED_PORTS);
    for (const first of paired)
      for (const second of paired) if (first[0] < second[0]) yield holding(first, second);
  }
}

/** A port that lets the bits pass at either level is mixed into them, as by a decompressor. */
function holdsData(start: Trial, { logic, settings, score }: Trial): boolean {
  if (start.stranded.some((bit) => !clockOfBit(logic, start.switched.shift, bit))) return false;
  return [...settings.constants].some(([port, level]) => {
    if (start.settings.constants.has(port)) return false;
    const constants = new Map(settings.constants).set(port, level ? 0 : 1);
    return new Trial(logic, { ...settings, constants }).score >= score;
  });
}

function improved(start: Trial): Trial {
  if (start.stranded.length === 0) return start;
  for (const settings of start.neighbours()) {
    const trial = new Trial(start.logic, settings);
    if (trial.score > start.score && !holdsData(start, trial)) return improved(trial);
  }
  return start;
}

/**
 * `known`, with the scan enables, held inputs and idle levels of the design's own chains, provided
 * that there are chains: synthesis also uses scan cells as plain multiplexed flip-flops.
 */
export function findExistingScan(
  netlist: Netlist,
  known: Settings,
): { settings: Settings; warnings: string[] } {
  const logic = logicModelOf(netlist);
  const withCells = withCellEnables(logic, known);
  let best = withCells.scanEnables.size > 0 ? improved(new Trial(logic, withCells)) : undefined;
  if (best?.architecture.cells.length === 0) best = undefined;
  const chained = new Set(best?.architecture.cells.map(({ instance }) => instance));
  if (logic.bits.some(({ kind, instance }) => kind === "flip-flop" && !chained.has(instance))) {
    const found = withMultiplexerEnable(logic, best?.settings ?? known);
    if (found) best = improved(new Trial(logic, found));
  }
  if (!best) return { settings: known, warnings: [] };
  const { settings, architecture } = best;
  const assumed = [
    ...[...settings.constants].flatMap(([port, level]) =>
      known.constants.has(port) ? [] : `${port} held at ${level}`,
    ),
    ...settings.clocks.flatMap(({ port, idle }) => (idle ? `${port} high between pulses` : [])),
    ...[...(settings.borrowedEnables ?? [])].map(
      (port) => `${port} at ${settings.scanEnables.get(port)} as a scan enable`,
    ),
  ];
  const notes =
    assumed.length > 0 ? [`the design's own chains shift with ${assumed.join(", ")}.`] : [];
  return { settings, warnings: [...notes, ...skewWarnings(netlist, architecture)] };
}
