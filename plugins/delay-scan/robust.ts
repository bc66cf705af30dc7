/**
 * What makes a test of a path robust (Lin and Reddy, "On Delay Fault Testing in Logic Circuits"):
 * where the transition goes to a gate's controlling value, the other inputs stay non-controlling
 * without a hazard; where it leaves that value, they only end so. A signal has no hazard if it is
 * known in a frame in which everything that changes is unknown.
 */
import { AND, bitIndex, Frame, INPUT, INVERTED, OR, unrollTest, XOR } from "scanloom/sdk/circuit";
import { cellPinOf, connectivityOf, drives, pinsOfNet, portOf, X } from "scanloom/sdk/netlist";
import type { Protocol } from "scanloom/sdk/test";
import { RISE } from "scanloom/sdk/timing";
import type { PathEnd } from "./delay-tests.js";

/** Values that must all hold, each as `2 * gate + value` of the unrolled circuit. */
export type Way = readonly number[];
/** Met by any one of its ways, of which a cell with several routes inside it has several. */
export type Condition = readonly Way[];

export type Unrolled = ReturnType<typeof unrollTest>;
type Phase = Frame["settled"];

/** Only a very wide exclusive-or has more, and dropping some can only lose tests. */
const MAXIMUM_WAYS = 64;

export class RobustConditions {
  private readonly before: Phase;
  private readonly during: Phase;
  private readonly after: Phase;
  private readonly stages = new Map<string, Condition>();

  /** Adds the logic before each of the ends to the circuit. */
  constructor(
    private readonly test: Unrolled,
    { clocks, scanEnables }: Protocol,
    onShift: boolean,
    ends: readonly PathEnd[],
    private readonly firstAdded: number,
  ) {
    const { logic, unroller, stimulus, start } = test;
    const { builder } = unroller;
    const ports = new Map(start.ports);
    const changing = [...clocks.map(({ port }) => port), ...(onShift ? scanEnables.keys() : [])];
    for (const port of changing) ports.set(stimulus.inputGate(port), builder.unknown);
    const stored = new Map<number, number>();
    for (const [bit, second] of start.stored) {
      const both = [stimulus.frame.stored.get(bit)!, second];
      const doubt = builder.add(AND, [builder.add(OR, both), builder.unknown]);
      stored.set(bit, builder.add(OR, [builder.add(AND, both), doubt]));
    }
    this.before = test.first!.settled;
    this.during = new Frame(logic, unroller, { ...start, ports, stored }).settled;
    this.after = test.frame.settled;
    for (const end of ends)
      for (const phase of [this.before, this.during, this.after])
        unroller.valueOf(phase, this.gateOf(end));
  }

  /** The transition goes from one node to the next, through the cell that drives the latter. */
  stage(from: number, to: number): Condition {
    const key = `${from} ${to}`;
    if (!this.stages.has(key)) {
      const { netlist, netGate } = this.test.logic;
      const { pinInstance } = connectivityOf(netlist);
      const drivers = Array.from(pinsOfNet(netlist, to >> 1))
        .filter((pin) => drives(cellPinOf(netlist, pinInstance[pin], pin)))
        .map((pin) => pinInstance[pin]);
      this.stages.set(key, this.ways(from, netGate[to >> 1], finalValue(to), drivers, false));
    }
    return this.stages.get(key)!;
  }

  /** The transition at a node decides what the end shows or captures. */
  capture(node: number, end: PathEnd): Condition {
    const { logic, frame, start, unroller } = this.test;
    return [0, 1].flatMap((value) => {
      const needs: number[] = [];
      if ("port" in end) {
        const { drive } = logic.ports[portOf(logic.netlist, end.port).index];
        if (drive >= 0) needs.push(2 * start.ports.get(drive)!);
      } else {
        const bit = bitIndex(logic, end.instance, end.state);
        const clocked = frame.clocked.get(bit) ?? unroller.builder.zero;
        needs.push(2 * frame.result(bit, unroller.builder.one) + value, 2 * clocked + 1);
      }
      const within = "port" in end ? [] : [end.instance];
      return this.ways(node, this.gateOf(end), value, within, true).map((way) => way.concat(needs));
    });
  }

  private gateOf(end: PathEnd): number {
    const { logic } = this.test;
    return "port" in end
      ? logic.ports[portOf(logic.netlist, end.port).index].output
      : logic.bits[bitIndex(logic, end.instance, end.state)].next;
  }

  private has(phase: Phase, gate: number, value: number): number {
    const copy = this.test.unroller.find(phase, gate);
    return 2 * (copy < 0 ? this.test.unroller.builder.unknown : copy) + value;
  }

  /**
   * The ways for the transition at `node` to take `gate` to `value`, within some instances. At the
   * end of a path the scan multiplexer counts as switched in time, as launch on shift requires.
   */
  private ways(node: number, gate: number, value: number, within: number[], atEnd: boolean): Way[] {
    const { logic, unroller } = this.test;
    const { kind, faninStart, fanin } = logic.circuit;
    if (gate === logic.netGate[node >> 1]) {
      if (value !== finalValue(node)) return [];
      return [[this.has(this.before, gate, value ^ 1), this.has(this.after, gate, value)]];
    }
    const instance = logic.gateInstance[gate];
    const outside = instance >= 0 && instance < this.firstAdded && !within.includes(instance);
    if (outside || kind[gate] >= INPUT) return [];
    const steady = (side: number, level: number): number => {
      const final = this.has(this.after, side, level);
      const switched = atEnd && unroller.builder.valueOf(final >> 1) !== X;
      return switched ? final : this.has(this.during, side, level);
    };
    const inputs = Array.from(fanin.subarray(faninStart[gate], faninStart[gate + 1]));
    const plain = value ^ (kind[gate] & INVERTED);
    const found = inputs.flatMap((input, slot) =>
      (kind[gate] < XOR ? [plain] : [0, 1]).flatMap((level) => {
        const earlier = this.ways(node, input, level, within, atEnd);
        if (earlier.length === 0) return [];
        const sides = inputs.toSpliced(slot, 1);
        const passing = (kind[gate] & ~INVERTED) === AND ? 1 : 0;
        const rows =
          kind[gate] < XOR ? [sides.map(() => passing)] : withParity(sides.length, plain ^ level);
        const mayChange = kind[gate] < XOR && level === passing;
        const options = rows.map((row) =>
          sides.map((side, at) =>
            mayChange ? this.has(this.after, side, row[at]) : steady(side, row[at]),
          ),
        );
        return earlier.flatMap((way) => options.map((option) => way.concat(option)));
      }),
    );
    return found.slice(0, MAXIMUM_WAYS);
  }
}

export function finalValue(node: number): number {
  return (node & 1) === RISE ? 1 : 0;
}

/** Rows of so many bits with the given parity. */
function withParity(width: number, parity: number): number[][] {
  if (width === 0) return parity ? [] : [[]];
  return Array.from({ length: Math.min(MAXIMUM_WAYS, 2 ** (width - 1)) }, (_, row) => {
    const bits = Array.from({ length: width - 1 }, (_, at) => (at < 31 ? (row >> at) & 1 : 0));
    return [...bits, bits.reduce((odd, bit) => odd ^ bit, parity)];
  });
}
