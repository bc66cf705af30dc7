/** The Verilog that every model of a cell has, whatever it is for. */
import {
  cellPortsOf,
  verilogName,
  type Bit,
  type Cell,
  type CellPin,
  type Expression,
} from "scanloom/sdk/netlist";

const OPERATORS = { and: " & ", or: " | ", xor: " ^ " };

export function literal(value: Bit | undefined): string {
  return `1'b${value ?? "x"}`;
}

export function pinReference({ name, bus }: CellPin): string {
  return bus ? `${verilogName(bus.name)}[${bus.bit}]` : verilogName(name);
}

/** `variables` has the reference of each pin and state. */
export function expressionText(
  expression: Expression,
  variables: ReadonlyMap<string, string>,
  isOperand = false,
): string {
  if (expression.kind === "constant") return literal(expression.value);
  if (expression.kind === "variable") return variables.get(expression.name) ?? "1'bx";
  if (expression.kind === "not") {
    const text = expressionText(expression.operand, variables);
    return expression.operand.kind === "variable" ? `~${text}` : `~(${text})`;
  }
  const operands = expression.operands.map((operand) => expressionText(operand, variables, true));
  const joined = operands.join(OPERATORS[expression.kind]);
  return isOperand ? `(${joined})` : joined;
}

/** A module with the cell's ports around these lines. */
export function cellModule(cell: Cell, inside: readonly string[]): string {
  const ports = cellPortsOf(cell);
  const declarations = ports.map(({ name, direction, range }) => {
    const bounds = range ? `[${range.left}:${range.right}] ` : "";
    return `${direction === "supply" ? "input" : direction} ${bounds}${verilogName(name)};`;
  });
  const header = ports.map((port) => verilogName(port.name)).join(", ");
  const body = [...declarations, ...inside]
    .map((line) => `${line.startsWith("`") ? "" : "  "}${line}\n`)
    .join("");
  return `module ${verilogName(cell.name)} (${header});\n${body}endmodule\n`;
}
