/** What constants and tie cells decide, as far as that shows without a logic model. */
import { connectivityOf } from "../model/connectivity.js";
import { constant, equivalent, substitute, type Expression } from "../model/expression.js";
import type { Bit } from "../model/logic.js";
import { cellPinOf, FIRST_SIGNAL_NET, netAt, OPEN, type Netlist } from "../model/netlist.js";

/** A tie cell is at most so many buffers and gates away from the pin that it holds. */
const DEEPEST_TIE = 4;

/** The level that a net is tied to, if any. */
function tiedLevel(netlist: Netlist, net: number, depth = 0): Bit | undefined {
  if (net === OPEN) return undefined;
  if (net < FIRST_SIGNAL_NET) return net as Bit;
  const { driverPin, pinInstance } = connectivityOf(netlist);
  if (driverPin[net] < 0 || depth === DEEPEST_TIE) return undefined;
  const driver = pinInstance[driverPin[net]];
  const pin = cellPinOf(netlist, driver, driverPin[net]);
  return pin.function && !pin.threeState
    ? tiedValue(netlist, driver, pin.function, depth + 1)
    : undefined;
}

/** The value that they give an expression over an instance's pins, if any. */
export function tiedValue(
  netlist: Netlist,
  instance: number,
  expression: Expression,
  depth = 0,
): Bit | undefined {
  const reduced = substitute(expression, (pin) => {
    const level = tiedLevel(netlist, netAt(netlist, instance, pin), depth);
    return level === undefined ? undefined : constant(level);
  });
  return ([0, 1] as const).find((value) => equivalent(reduced, constant(value)));
}
