import { constant, type Bit, type Cell } from "scanloom/sdk/netlist";

function pullCell(name: string, pull: Bit): Cell {
  const never = constant(1);
  return {
    name,
    kind: "logic",
    builtin: true,
    area: 0.5,
    pins: [{ name: "Y", direction: "output", function: constant(pull), threeState: never, pull }],
    states: [],
  };
}

/** The built-in cells for Verilog's pull sources, by keyword. */
export const PULL_CELLS: ReadonlyMap<string, Cell> = new Map([
  ["pulldown", pullCell("SL_PULLDOWN", 0)],
  ["pullup", pullCell("SL_PULLUP", 1)],
]);
