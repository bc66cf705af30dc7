import type { Cell, Expression } from "scanloom/sdk/netlist";
import { coverCell } from "../netlists/cover.js";
import { TruthTables } from "../read-liberty/truth-table.js";

export const MAXIMUM_TABLE_INPUTS = 15;

function cubesOf(sum: Expression, width: number): string[] {
  if (sum.kind === "constant" && sum.value === 0) return [];
  return (sum.kind === "or" ? sum.operands : [sum]).map((product) => {
    const cube = new Array<string>(width).fill("-");
    for (const literal of product.kind === "and" ? product.operands : [product]) {
      const input = literal.kind === "not" ? literal.operand : literal;
      if (input.kind === "variable") cube[Number(input.name)] = input === literal ? "1" : "0";
    }
    return cube.join("");
  });
}

/** The first input is the lowest bit of the index. Undefined if the table has too many rows. */
export function lookupCell(table: bigint, width: number): Cell | undefined {
  if (width > MAXIMUM_TABLE_INPUTS) return undefined;
  const tables = new TruthTables(Array.from({ length: width }, (_, input) => `${input}`));
  if (table > tables.all) return undefined;
  return coverCell(cubesOf(tables.expression(table), width), width, false);
}
