import { combine, constant, not, type CellPin } from "scanloom/sdk/netlist";

/**
 * The pin as its `driver_type` makes it. A resistive driver is left as a strong one: alone it gives
 * the same value, and against another the net is unknown.
 */
export function withDriverType(pin: CellPin, attribute = "", onlyPin = false): CellPin {
  const types = new Set(attribute.split(/[\s,]+/));
  const [up, down] = [types.has("pull_up"), types.has("pull_down")];
  const pulled: CellPin = up === down ? pin : { ...pin, pull: up ? 1 : 0 };
  const { function: value, threeState } = pin;
  if (!value) {
    const resistorOrKeeper = onlyPin && (up || down || types.has("bus_hold"));
    return resistorOrKeeper
      ? { ...pulled, function: constant(up ? 1 : 0), threeState: constant(1) }
      : pulled;
  }
  // Libraries mark their tie cells by the one transistor that they have.
  if (value.kind === "constant" && !threeState) return pin;
  const off = [
    ...(threeState ? [threeState] : []),
    ...(types.has("open_drain") ? [value] : []),
    ...(types.has("open_source") ? [not(value)] : []),
  ];
  return off.length > 0 ? { ...pulled, threeState: combine("or", off) } : pulled;
}
