/** Where the paths of a launch and a capture start and end. */
import { AND, bitIndex, OR, type TestPeriods, type unrollTest } from "scanloom/sdk/circuit";
import { cellOf, cellPinOf, connectivityOf, netAt, OPEN } from "scanloom/sdk/netlist";
import { portBits, ZERO, type Bit } from "scanloom/sdk/netlist";
import type { Analysis } from "scanloom/sdk/timing";
import { waysThrough } from "./passing.js";

/** Outputs are compared this far into the shortest period, just before the pulse that captures. */
const STROBE_SHARE = 0.95;

export type UnrolledTest = ReturnType<typeof unrollTest>;

/** An edge at a flip-flop's data pin or at an output. */
export interface End {
  readonly site: number;
  readonly node: number;
  readonly setupNs: number;
  readonly periodNs: number;
  /** Its place in a pattern's response. */
  readonly column: number;
  /** A gate of the unrolled test that is 1 when the site decides a known value of that column. */
  readonly isSeen: number;
}

function bitsAt({ logic }: UnrolledTest, instance: number): number[] {
  const { kind, states } = cellOf(logic.netlist, instance);
  return kind === "black-box" ? [] : states.map((_, state) => bitIndex(logic, instance, state));
}

/** By node: when a scanned flip-flop changes it, or `-Infinity`. */
export function startsOf(
  test: UnrolledTest,
  { graph }: Analysis,
  periods: TestPeriods,
): Float64Array {
  const { netlist } = test.logic;
  const { stored, trailing } = test.start;
  const startNs = new Float64Array(2 * netlist.netName.length).fill(-Infinity);
  for (const { clockPin, node, delayNs } of graph.launches) {
    const instance = connectivityOf(netlist).pinInstance[clockPin];
    const bit = bitsAt(test, instance).find((each) => stored.has(each));
    if (bit === undefined) continue;
    const edgeNs = trailing.has(bit) ? periods.ofBit(bit) / 2 : 0;
    startNs[node] = Math.max(startNs[node], edgeNs + delayNs);
  }
  return startNs;
}

/** Gates that are all 1 when a flip-flop loads what this pin decides. */
function loadingGates(test: UnrolledTest, bit: number, pin: number): number[] {
  const { logic, unroller, frame, start } = test;
  const { builder } = unroller;
  const { instance, state, output, clear, preset } = logic.bits[bit];
  const own = cellOf(logic.netlist, instance).states[state];
  const has = (gate: number, value: number): number => {
    const copy = unroller.valueOf(frame.settled, gate);
    return value ? copy : builder.not(copy);
  };
  const gateFor = ([name, value]: [string, Bit]): number => {
    if (name === own.name || name === own.invertedName)
      return has(output, value ^ Number(name !== own.name));
    const net = netAt(logic.netlist, instance, name);
    return net === OPEN ? builder.unknown : has(logic.netGate[net], value);
  };
  const { name } = cellPinOf(logic.netlist, instance, pin);
  const ways = [false, true].flatMap((inverts) => waysThrough(own.next, name, inverts));
  const terms = ways.map((way) => builder.add(AND, [...way].map(gateFor)));
  const passes = builder.add(OR, terms);
  if (start.asPins) return [passes];
  const idle = [clear, preset].filter((gate) => gate >= 0).map((gate) => has(gate, 0));
  return [passes, frame.clocked.get(bit) ?? builder.zero, ...idle];
}

/**
 * Adds the gates of the ends to the test. A flip-flop on the trailing edge is no end, since the test
 * model places no at-speed fault on its pins; nor is an output that shows only scan hardware.
 */
export function endsOf(
  test: UnrolledTest,
  { graph }: Analysis,
  periods: TestPeriods,
  scanOnly: ReadonlySet<string>,
): End[] {
  const { logic, outputs, outputGates, start } = test;
  const { builder } = test.unroller;
  const columnOf = new Map<string | number, number>(
    outputs.map((each, column) => [
      each.kind === "state" ? bitIndex(logic, each.instance, each.state) : each.port,
      column,
    ]),
  );
  const strobeNs =
    STROBE_SHARE *
    Math.min(periods.slowestNs, ...[...periods.ofClocks.values()].map(({ periodNs }) => periodNs));
  const ends = new Map<string, End>();
  for (const { sink: site, node, setupNs } of graph.checks) {
    const add = (column: number | undefined, periodNs: number, needs: () => number[]): void => {
      const key = `${site} ${node} ${column}`;
      if (column === undefined || (ends.get(key)?.setupNs ?? -Infinity) >= setupNs) return;
      const value = outputGates[column];
      const isKnown = builder.readsUnknown(value)
        ? builder.add(OR, [value, builder.not(value)])
        : builder.one;
      const isSeen = builder.add(AND, [isKnown, ...needs()]);
      if (value !== builder.unknown && builder.valueOf(isSeen) !== ZERO)
        ends.set(key, { site, node, setupNs, periodNs, column, isSeen });
    };
    if (site < 0) {
      const { reference } = portBits(logic.netlist)[~site];
      if (!scanOnly.has(reference)) add(columnOf.get(reference), strobeNs, () => []);
      continue;
    }
    const instance = connectivityOf(logic.netlist).pinInstance[site];
    for (const bit of bitsAt(test, instance).filter((each) => !start.trailing.has(each)))
      add(columnOf.get(bit), periods.ofBit(bit), () => loadingGates(test, bit, site));
  }
  return [...ends.values()];
}
