/** Which clocks of the constraints reach each flip-flop, and how fast each test clock may therefore pulse. */
import { addToGroup } from "../../math/group-by.js";
import { mostOf } from "../../math/sums.js";
import type { ClockConstraint, Constraints } from "../../model/constraints.js";
import { pinIndex } from "../../model/library.js";
import { ZERO } from "../../model/logic.js";
import { cellOf, derived } from "../../model/netlist.js";
import { portOf } from "../../model/ports.js";
import { heldInCapture, type Protocol } from "../../model/test-rules.js";
import { logicInShift, logicUnder } from "../held-logic.js";
import type { LogicModel } from "../logic-model.js";
import { reachedFrom } from "../test-model/domains.js";
import { treeFinder } from "../clock-trees.js";

/** The gate at a pin; or those of the cell's outputs, if no pin is named or the cell has since become one without it. */
export function gatesAt(logic: LogicModel, instance: number, name?: string): number[] {
  const cell = cellOf(logic.netlist, instance);
  const named = name === undefined ? -1 : pinIndex(cell, name);
  const pins = [...cell.pins.keys()].filter((pin) =>
    named < 0 ? cell.pins[pin].direction !== "input" : pin === named,
  );
  const first = logic.netlist.pinStart[instance];
  return pins.map((pin) => logic.pinGate[first + pin]).filter((gate) => gate >= 0);
}

function sourcesOf(logic: LogicModel, { ports, pins }: ClockConstraint): number[] {
  return [
    ...ports.map((port) => logic.ports[portOf(logic.netlist, port).index].input),
    ...pins.flatMap(({ instance, pin }) => gatesAt(logic, instance, pin)),
  ].filter((gate) => gate >= 0);
}

const clocksByBit = derived((logic: LogicModel) =>
  derived(({ clocks, constants }: Constraints) => {
    const mode = logicUnder(logic, constants);
    const sources = clocks.map((clock) => sourcesOf(logic, clock));
    const byBit = new Map<number, ClockConstraint[]>();
    clocks.forEach((clock, index) => {
      // A clock that is defined on a pin ends those before it.
      const values = mode.values.slice();
      for (const gate of sources.flat()) if (!sources[index].includes(gate)) values[gate] = ZERO;
      const reached = reachedFrom(logic, { values }, sources[index], []);
      logic.bits.forEach((bit, at) => {
        if (bit.kind === "flip-flop" && reached[bit.clock]) addToGroup(byBit, at, clock);
      });
    });
    return byBit;
  }),
);

/** By index in `logic.bits`: the clocks that reach a flip-flop in any mode, if there are any. */
export function sdcClocksOf(
  logic: LogicModel,
  constraints: Constraints,
): ReadonlyMap<number, readonly ClockConstraint[]> {
  return clocksByBit(logic)(constraints);
}

/** The period that a flip-flop with these clocks is sure to meet. */
export function periodOf(clocks: readonly ClockConstraint[]): number {
  return mostOf(clocks, ({ periodNs }) => periodNs);
}

/** For each clock of the protocol: the periods of the flip-flops that it pulses in a capture, `undefined` for one that has no clock. */
export function capturePeriodsOf(
  logic: LogicModel,
  protocol: Protocol,
  constraints: Constraints,
): (number | undefined)[][] {
  const mode = logicUnder(logic, heldInCapture(protocol), protocol.clocks);
  const clocksOf = sdcClocksOf(logic, constraints);
  const treeOf = treeFinder(logic, protocol, logicInShift(logic, protocol));
  return protocol.clocks.map(({ port }) => {
    const { input } = logic.ports[portOf(logic.netlist, port).index];
    const reached = reachedFrom(logic, mode, [input], []);
    // A port that serves controllers times only the trees that have no clock of their own.
    const servesTrees = logic.bits.some((bit) => reached[bit.clock] && treeOf(bit));
    return logic.bits.flatMap((stored, bit) => {
      if (stored.kind !== "flip-flop" || !reached[stored.clock]) return [];
      if (servesTrees && (treeOf(stored)?.free || !treeOf(stored))) return [];
      return [clocksOf.has(bit) ? periodOf(clocksOf.get(bit)!) : undefined];
    });
  });
}
