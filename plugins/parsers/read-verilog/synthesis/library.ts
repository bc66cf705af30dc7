/** What Yosys is told of the user's library: small files made from the model, in one dialect. */
import { cellPortsOf, derived, drives, variablesOf, verilogName } from "scanloom/sdk/netlist";
import type { Cell, Expression, Library } from "scanloom/sdk/netlist";

const OPERATORS = { and: "&", or: "|", xor: "^" };
const MAXIMUM_GATE_INPUTS = 6;

function functionText(expression: Expression): string {
  if (expression.kind === "constant") return `${expression.value}`;
  if (expression.kind === "variable") return expression.name;
  if (expression.kind === "not") return `!${functionText(expression.operand)}`;
  return `(${expression.operands.map(functionText).join(OPERATORS[expression.kind])})`;
}

function isMappable({ kind, dontUse, clockGate, name, pins, states }: Cell): boolean {
  if (kind !== "logic" || dontUse || clockGate || states.length > 1) return false;
  if (![name, ...pins.map((pin) => pin.name)].every((each) => /^[A-Za-z_]\w*$/.test(each)))
    return false;
  const outputs = pins.filter(drives);
  if (outputs.some((pin) => !pin.function || pin.threeState || pin.direction === "inout"))
    return false;
  const inputs = pins.filter((pin) => pin.direction === "input").length;
  if (states.length === 0) {
    const read = variablesOf(outputs[0].function!).length;
    return outputs.length === 1 && read === inputs && inputs <= MAXIMUM_GATE_INPUTS;
  }
  // Scan is inserted later, and enables become multiplexers.
  return states[0].kind === "flip-flop" && variablesOf(states[0].next).length === 1;
}

function cellText({ name, area, pins, states }: Cell): string {
  const attribute = (key: string, value?: Expression): string =>
    value ? `${key} : "${functionText(value)}"; ` : "";
  const lines = states.map(
    (state) =>
      `ff (${state.name}, ${state.invertedName}) { ${attribute("clocked_on", state.clock)}` +
      `${attribute("next_state", state.next)}${attribute("clear", state.clear)}` +
      `${attribute("preset", state.preset)}}`,
  );
  for (const pin of pins.filter(({ direction }) => direction !== "supply")) {
    lines.push(
      `pin (${pin.name}) { direction : ${pin.direction}; ${attribute("function", pin.function)}}`,
    );
  }
  return `cell (${name}) {\narea : ${area || 1};\n${lines.join("\n")}\n}\n`;
}

/** False when the cells are too few for that, as in a memory's library. */
export const canMapTo = derived(({ cells }: Library): boolean => {
  const usable = [...cells.values()].filter(isMappable);
  const gates = usable
    .filter(({ states }) => states.length === 0)
    .map(({ pins }) => pins.find(drives)!.function!);
  return (
    gates.some((gate) => gate.kind === "variable") &&
    gates.some((gate) => gate.kind === "not" && gate.operand.kind === "variable") &&
    gates.some((gate) => variablesOf(gate).length === 2) &&
    gates.length < usable.length
  );
});

export function mappingLibrary({ cells }: Library): string {
  return `library (cells) {\n${[...cells.values()].filter(isMappable).map(cellText).join("")}}\n`;
}

/** An empty module, which keeps Yosys from touching or dropping the cell's instances. */
export function stubOf(cell: Cell, order: readonly string[] = []): string {
  const place = (name: string): number =>
    order.includes(name) ? order.indexOf(name) : order.length;
  const ports = cellPortsOf(cell).toSorted((left, right) => place(left.name) - place(right.name));
  const declarations = ports.map(({ name, direction, range }) => {
    const bits = range ? `[${range.left}:${range.right}] ` : "";
    return `${direction === "supply" ? "input" : direction} ${bits}${verilogName(name)}`;
  });
  return `(* blackbox, keep *) module ${verilogName(cell.name)}(${declarations.join(", ")}); endmodule\n`;
}
