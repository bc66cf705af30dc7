/** Which clocks of the constraints reach each flip-flop. */
import { addToGroup } from "../../math/group-by.js";
import { mostOf } from "../../math/sums.js";
import type { ClockConstraint, Constraints } from "../../model/constraints.js";
import { pinIndex } from "../../model/library.js";
import { ZERO } from "../../model/logic.js";
import { cellOf, derived } from "../../model/netlist.js";
import { portOf } from "../../model/ports.js";
import { logicUnder } from "../held-logic.js";
import type { LogicModel } from "../logic-model.js";
import { reachedFrom } from "../test-model/domains.js";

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
