/** The time that a test gives each flip-flop from launch to capture. */
import { mostOf } from "../../math/sums.js";
import type { Constraints } from "../../model/constraints.js";
import { derived } from "../../model/netlist.js";
import { portOf } from "../../model/ports.js";
import { heldInCapture, type Protocol } from "../../model/test-rules.js";
import { treeFinder } from "../clock-trees.js";
import { logicInShift, logicUnder } from "../held-logic.js";
import type { LogicModel } from "../logic-model.js";
import { reachedFrom } from "../test-model/domains.js";
import { periodOf, sdcClocksOf } from "./sdc-clocks.js";

/** The period of a flip-flop that the constraints say nothing of: that of the slowest clock on a port, or else `otherwiseNs`. */
export function usualPeriodNs(constraints: Constraints | undefined, otherwiseNs: number): number {
  const onPorts = constraints?.clocks.filter(({ ports }) => ports.length > 0) ?? [];
  return periodOf(onPorts) || otherwiseNs;
}

/** For each clock of the protocol: the flip-flops whose pulses at speed come from its pin, by index in `logic.bits`. */
const bitsByClock = derived((logic: LogicModel) =>
  derived((protocol: Protocol): number[][] => {
    const mode = logicUnder(logic, heldInCapture(protocol), protocol.clocks);
    const treeOf = treeFinder(logic, protocol, logicInShift(logic, protocol));
    return protocol.clocks.map(({ port }) => {
      const { input } = logic.ports[portOf(logic.netlist, port).index];
      const reached = reachedFrom(logic, mode, [input], []);
      const own = [...logic.bits.entries()].filter(
        ([, { kind, clock }]) => kind === "flip-flop" && reached[clock],
      );
      // A port that serves controllers times only the trees that have no clock of their own.
      const servesTrees = own.some(([, bit]) => treeOf(bit));
      return own.flatMap(([index, bit]) =>
        servesTrees && (!treeOf(bit) || treeOf(bit)!.free) ? [] : index,
      );
    });
  }),
);

/** When a test captures. */
export interface TestPeriods {
  /** That of the slowest clock pin. */
  readonly slowestNs: number;
  /** By port: its period, and the shorter ones of its flip-flops. */
  readonly ofClocks: ReadonlyMap<string, { periodNs: number; faster: readonly number[] }>;
  /** By index in `logic.bits`. */
  ofBit(bit: number): number;
}

/** A clock pin has the period of its slowest flip-flop. With `inStep`, as a launch on shift needs, all pins have the slowest. */
export function testPeriodsOf(
  logic: LogicModel,
  protocol: Protocol,
  constraints: Constraints | undefined,
  usualNs: number,
  inStep: boolean,
): TestPeriods {
  const clocksOf = constraints && sdcClocksOf(logic, constraints);
  const domains = bitsByClock(logic)(protocol);
  const own = domains.map((bits) =>
    bits.map((bit) => periodOf(clocksOf?.get(bit) ?? []) || usualNs),
  );
  const longest = own.map((periods) => mostOf(periods, (each) => each));
  const slowestNs = mostOf(longest, (each) => each) || usualNs;
  const periodsNs = longest.map((periodNs) => (!inStep && periodNs) || slowestNs);
  const byBit = derived(
    (all: number[][]) =>
      new Map(all.flatMap((bits, clock) => bits.map((bit) => [bit, periodsNs[clock]]))),
  );
  const treeOf = derived((known: Protocol) => treeFinder(logic, known, logicInShift(logic, known)));
  return {
    slowestNs,
    ofClocks: new Map(
      protocol.clocks.map(({ port }, clock) => [
        port,
        {
          periodNs: periodsNs[clock],
          faster: own[clock].filter((each) => each < periodsNs[clock]),
        },
      ]),
    ),
    ofBit: (bit) =>
      byBit(domains).get(bit) ?? treeOf(protocol)(logic.bits[bit])?.free?.periodNs ?? slowestNs,
  };
}
