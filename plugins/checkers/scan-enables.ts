/** Which ports of a design may be the enables of scan chains that it has already. */
import {
  evaluateCircuit,
  inspect,
  logicUnder,
  markFanin,
  testerPorts,
  traceChains,
  type HeldLogic,
  type LogicModel,
} from "scanloom/sdk/circuit";
import { addToGroup } from "scanloom/sdk/math";
import { cellOf, flipFlopBits, X, type Bit } from "scanloom/sdk/netlist";
import type { Protocol } from "scanloom/sdk/test";
import { dataGateOf, enableOf, leavesOf, SwitchedCells } from "./scan-structure.js";

/** A protocol before its resets are traced. */
export type Settings = Omit<Protocol, "resets">;

const MOST_GATING_PORTS = 4;
/** A scan multiplexer, even one made of separate gates, lies within this many gates of its flip-flop. */
const MULTIPLEXER_GATES = 8;
const MOST_SELECTS_TRIED = 3;

/** The first levels of a few ports that give a gate a value. */
function levelsFor(
  logic: LogicModel,
  steady: HeldLogic,
  ports: readonly number[],
  gate: number,
  level: Bit,
): Bit[] | undefined {
  if (ports.length === 1 && steady.source[gate] === ports[0])
    return [(level ^ steady.inverted[gate]) as Bit];
  const values = steady.values.slice();
  for (let row = 2 ** ports.length - 1; row >= 0; row--) {
    const levels = ports.map((_, index) => ((row >> index) & 1) as Bit);
    ports.forEach((port, index) => (values[port] = levels[index]));
    evaluateCircuit(logic.circuit, values);
    if (values[gate] === level) return levels;
  }
  return undefined;
}

/**
 * `known`, with the ports that make the library's scan cells shift. Where several gate one enable,
 * those that also steer clocks or resets are a test mode, and are held.
 */
export function withCellEnables(logic: LogicModel, known: Settings): Settings {
  const enables = logic.bits.flatMap((bit) => enableOf(logic, bit) ?? []);
  if (enables.length === 0) return known;
  const names = testerPorts(logic);
  const [free, steady] = [logicUnder(logic, new Map()), logicUnder(logic, known.constants)];
  const controls = new Uint8Array(logic.circuit.size);
  for (const { kind, clock, clear, preset } of logic.bits)
    if (kind === "flip-flop") for (const gate of [clock, clear, preset]) controls[gate] = 1;
  markFanin(logic.circuit, controls);

  const [scanEnables, constants] = [new Map(known.scanEnables), new Map(known.constants)];
  const borrowedEnables = new Set<string>();
  const seen = new Set<number>();
  for (const { gate, level } of enables) {
    if (seen.has(free.source[gate])) continue;
    seen.add(free.source[gate]);
    const isDirect = names.has(free.source[gate]);
    const mode = isDirect ? free : steady;
    const ports = leavesOf(logic, mode, gate) ?? [];
    if (
      ports.length === 0 ||
      ports.length > MOST_GATING_PORTS ||
      !ports.every((port) => names.has(port))
    )
      continue;
    const modes = ports.every((port) => controls[port])
      ? []
      : ports.filter((port) => controls[port]);
    levelsFor(logic, mode, ports, gate, level)?.forEach((value, index) => {
      const name = names.get(ports[index])!;
      if (modes.includes(ports[index]) && !scanEnables.has(name))
        return void constants.set(name, value);
      if (!isDirect) borrowedEnables.add(name);
      scanEnables.set(name, value);
      constants.delete(name);
    });
  }
  return { ...known, scanEnables, constants, borrowedEnables };
}

/** The ports that stand right before the data pins of the most flip-flops. */
function likelySelects(logic: LogicModel, { constants, scanEnables }: Settings): string[] {
  const steady = logicUnder(logic, constants);
  const { faninStart, fanin } = logic.circuit;
  const counts = new Map<string, number>();
  for (const bit of logic.bits) {
    const data = bit.kind === "flip-flop" ? dataGateOf(logic, bit) : -1;
    const near = new Set(data < 0 || steady.values[data] !== X ? [] : [steady.source[data]]);
    let visited = 0;
    for (const gate of near) {
      const port = testerPorts(logic).get(gate);
      if (port !== undefined && !scanEnables.has(port))
        counts.set(port, (counts.get(port) ?? 0) + 1);
      if (++visited > MULTIPLEXER_GATES) continue;
      for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
        near.add(steady.source[fanin[edge]]);
    }
  }
  const ranked = [...counts]
    .filter(([, count]) => count > 1)
    .sort((left, right) => right[1] - left[1]);
  const fewest = [...flipFlopsByScope(logic).values()].reduce(
    (least, { length }) => Math.min(least, length),
    Infinity,
  );
  return ranked
    .slice(0, MOST_SELECTS_TRIED)
    .flatMap(([port, count]) => (count >= fewest ? port : []));
}

function flipFlopsByScope({ netlist, bits }: LogicModel): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  for (const { instance, kind } of bits)
    if (kind === "flip-flop") addToGroup(groups, netlist.instanceScope[instance], instance);
  return groups;
}

/**
 * `known`, with a port that switches separate multiplexers into chains, if there is one. To tell
 * them from a shift register, they must take in all flip-flops of each module that they enter, and
 * some must capture from others. Even so the port may have a use in normal operation.
 */
export function withMultiplexerEnable(logic: LogicModel, known: Settings): Settings | undefined {
  const { netlist } = logic;
  const selects = likelySelects(logic, known);
  if (selects.length === 0) return undefined;
  const { protocol } = inspect(netlist, known, () => false);
  for (const port of selects.filter((each) => !protocol.resets.has(each))) {
    for (const level of [1, 0] as const) {
      const alone = { ...protocol, scanEnables: new Map([[port, level]]) };
      const chained = new Set(
        traceChains(netlist, alone).cells.flatMap(({ instance, kind }) =>
          kind === "lockup" && flipFlopBits(cellOf(netlist, instance)) === 0 ? [] : instance,
        ),
      );
      if (chained.size < 2) continue;
      const switched = new SwitchedCells(logic, alone);
      const bits = [...switched.bits].filter(({ instance }) => chained.has(instance));
      const isWhole = [...flipFlopsByScope(logic).values()].every(
        (group) =>
          group.every((each) => chained.has(each)) || !group.some((each) => chained.has(each)),
      );
      if (!isWhole || 2 * bits.length <= chained.size || !switched.capturesState(bits)) continue;
      return {
        ...known,
        scanEnables: new Map([...known.scanEnables, [port, level]]),
        borrowedEnables: new Set([...(known.borrowedEnables ?? []), port]),
      };
    }
  }
  return undefined;
}
