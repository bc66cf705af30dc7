import { chipPinsOf } from "../model/chip-pins.js";
import type { Bit } from "../model/logic.js";
import { portOf } from "../model/ports.js";
import type { Protocol } from "../model/test-rules.js";
import type { LogicModel } from "./logic-model.js";

/** The gate of an output that turns a pad's driver on, and the level at which it does. */
export interface PadEnable {
  readonly gate: number;
  readonly level: Bit;
}

/** By the input or output gate of each port whose pad lies outside the design: that pad's enable. */
export function outsidePads(logic: LogicModel, protocol: Protocol): Map<number, PadEnable> {
  const gateOf = (port: string): number => {
    const { input, output } = logic.ports[portOf(logic.netlist, port).index];
    return output >= 0 ? output : input;
  };
  return new Map(
    [...chipPinsOf(protocol).outputEnables].map(([name, { port, level }]) => [
      gateOf(name),
      { gate: gateOf(port), level },
    ]),
  );
}
