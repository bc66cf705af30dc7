/** A row is a number with a bit for each input of a cell, the first input highest. */
import { drives, evaluate, variablesOf } from "scanloom/sdk/netlist";
import type { Bit, Cell, Expression } from "scanloom/sdk/netlist";

/** An open's pairs of rows grow fourfold with each input. */
const MAXIMUM_INPUTS = 8;

export function allRows(width: number): number[] {
  return Array.from({ length: 2 ** width }, (_, row) => row);
}

export function bitOf(row: number, width: number, position: number): Bit {
  return ((row >> (width - 1 - position)) & 1) as Bit;
}

export function rowText(row: number, width: number): string {
  return Array.from({ length: width }, (_, position) => bitOf(row, width, position)).join("");
}

/** The rows of a cube such as `1-0`. */
export function rowsOfCube(cube: string): number[] {
  let rows = [0];
  for (const letter of cube)
    rows = rows.flatMap((row) => (letter === "-" ? [2 * row, 2 * row + 1] : 2 * row + +letter));
  return rows;
}

/** The function's value in every row. */
export function truthTable(output: Expression, inputs: readonly string[]): string {
  const valueIn = (row: number): boolean =>
    evaluate(output, (name) => bitOf(row, inputs.length, inputs.indexOf(name)) === 1);
  return allRows(inputs.length)
    .map((row) => (valueIn(row) ? 1 : 0))
    .join("");
}

/** Whether its inputs alone decide all its outputs. */
export function isCombinational({ kind, states, pins, unsupported }: Cell): boolean {
  const outputs = pins.filter(drives);
  const isPlain = outputs.every(
    (pin) => pin.direction === "output" && pin.function && !pin.threeState,
  );
  return kind === "logic" && !unsupported && states.length === 0 && outputs.length > 0 && isPlain;
}

/** The inputs that some output of a combinational cell depends on. */
export function inputsOf({ pins }: Cell): string[] {
  const used = new Set(pins.flatMap((pin) => (pin.function ? variablesOf(pin.function) : [])));
  return pins.map(({ name }) => name).filter((name) => used.has(name));
}

/** The truth table of each output of a combinational cell. */
export function truthTablesOf({ pins }: Cell, inputs: readonly string[]): Record<string, string> {
  return Object.fromEntries(
    pins.filter(drives).map((pin) => [pin.name, truthTable(pin.function!, inputs)]),
  );
}

/** Why a table cannot describe a combinational cell, if it cannot. */
export function obstacleToTable(cell: Cell): string | undefined {
  const { length } = inputsOf(cell);
  if (length > MAXIMUM_INPUTS) return `it has more than ${MAXIMUM_INPUTS} inputs`;
  // One such output may feed an input of another, and a fault must not change its own condition.
  if (cell.pins.filter(drives).some((pin) => variablesOf(pin.function!).length < length))
    return "its outputs depend on different inputs";
  return undefined;
}
