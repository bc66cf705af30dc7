/**
 * The built-in library: generic cells, made on demand, for designs that come without a Liberty
 * file. Gates have inputs `A1`, `A2`, … and output `Y`. Areas are in two-input NAND equivalents.
 */
import { combine, constant, multiplex, not, variable, variableUses } from "./expression.js";
import type { Expression } from "./expression.js";
import type { Cell, CellPin, CellState } from "./library.js";
import type { Bit } from "./logic.js";

/** The gates that `gateCell` makes. */
export type GateName = "and" | "nand" | "or" | "nor" | "xor" | "xnor" | "buf" | "not";

const made = new Map<string, Cell>();

function remember(name: string, make: () => Pick<Cell, "area" | "pins" | "states">): Cell {
  let cell = made.get(name);
  if (!cell) made.set(name, (cell = { name, kind: "logic", builtin: true, ...make() }));
  return cell;
}

function inputPins(names: readonly string[]): CellPin[] {
  return names.map((name) => ({ name, direction: "input" }));
}

/** A generic cell with output `Y`. The name must identify the function. */
export function functionCell(name: string, inputs: readonly string[], output: Expression): Cell {
  return remember(name, () => ({
    area: Math.max(1, variableUses(output).length) / 2,
    pins: [...inputPins(inputs), { name: "Y", direction: "output", function: output }],
    states: [],
  }));
}

/** The built-in cell of a plain gate with `width` inputs. */
export function gateCell(gate: GateName, width: number): Cell {
  const single = gate === "buf" || gate === "not";
  const name = `SL_${gate.toUpperCase()}${single ? "" : width}`;
  const known = made.get(name);
  if (known) return known;
  const inputs = Array.from({ length: single ? 1 : width }, (_, index) => `A${index + 1}`);
  const operation = gate.startsWith("x") ? "xor" : gate.endsWith("or") ? "or" : "and";
  const result = combine(operation, inputs.map(variable));
  const inverts = gate === "xnor" || gate.startsWith("n");
  return functionCell(name, inputs, inverts ? not(result) : result);
}

/** The built-in cell with a constant output. */
export function tieCell(value: Bit): Cell {
  return functionCell(`SL_TIE${value}`, [], constant(value));
}

/** `Y` is `A` while `S` is 0, and `B` while it is 1. */
export function multiplexerCell(): Cell {
  const output = multiplex(variable("S"), variable("A"), variable("B"));
  return functionCell("SL_MUX2", ["A", "B", "S"], output);
}

/** `Y` follows `A`, or its inverse, while `E` is at `enableLevel`, and floats otherwise. */
export function threeStateCell(enableLevel: Bit = 1, inverts = false): Cell {
  const output = inverts ? not(variable("A")) : variable("A");
  const threeState = enableLevel ? not(variable("E")) : variable("E");
  return remember(`SL_T${inverts ? "NOT" : "BUF"}${enableLevel ? "" : "N"}`, () => ({
    area: 1.5,
    pins: [
      ...inputPins(["A", "E"]),
      { name: "Y", direction: "output", function: output, threeState },
    ],
    states: [],
  }));
}

export interface StorageShape {
  readonly kind: CellState["kind"];
  /** Loads on the falling edge of `CK`, or is transparent while it is low. */
  readonly negative?: boolean;
  /** The level of `R` that clears, and of `S` that sets. Clearing wins. */
  readonly clearLevel?: Bit;
  readonly presetLevel?: Bit;
  /** Loads `SI` instead of `D` while `SE` is 1. */
  readonly scan?: boolean;
}

/** A flip-flop or latch with pins `D`, `CK`, then `R`, `S`, `SI`, `SE` as needed, then `Q`. */
export function storageCell(shape: StorageShape): Cell {
  const { kind, negative, clearLevel, presetLevel, scan } = shape;
  const name = [
    `SL_${scan ? "S" : ""}${kind === "latch" ? "LATCH" : "DFF"}${negative ? "N" : ""}`,
    clearLevel === undefined ? "" : `_R${clearLevel}`,
    presetLevel === undefined ? "" : `_S${presetLevel}`,
  ].join("");
  const active = (pin: string, level: Bit): Expression =>
    level ? variable(pin) : not(variable(pin));
  return remember(name, () => {
    const pins = inputPins(["D", "CK"]);
    if (clearLevel !== undefined) pins.push(...inputPins(["R"]));
    if (presetLevel !== undefined) pins.push(...inputPins(["S"]));
    if (scan) {
      pins.push({ name: "SI", direction: "input", scanRole: "scan-in" });
      pins.push({ name: "SE", direction: "input", scanRole: "scan-enable" });
    }
    pins.push({ name: "Q", direction: "output", function: variable("IQ") });
    const state: CellState = {
      kind,
      name: "IQ",
      invertedName: "IQN",
      clock: active("CK", negative ? 0 : 1),
      next: scan ? multiplex(variable("SE"), variable("D"), variable("SI")) : variable("D"),
      clear: clearLevel === undefined ? undefined : active("R", clearLevel),
      preset: presetLevel === undefined ? undefined : active("S", presetLevel),
      whenBoth: { state: 0, inverted: 1 },
    };
    return { area: (kind === "latch" ? 0.5 : 3) + pins.length * 0.75, pins, states: [state] };
  });
}

/** The built-in cell of a name, so that a netlist written with such cells reads back. */
export function builtinCellNamed(name: string): Cell | undefined {
  const gate = /^SL_(?:(N?AND|N?OR|XN?OR)([1-9]\d{0,3})|(BUF|NOT))$/.exec(name);
  if (gate) return gateCell((gate[1] ?? gate[3]).toLowerCase() as GateName, Number(gate[2] ?? 1));
  const threeState = /^SL_T(BUF|NOT)(N?)$/.exec(name);
  if (threeState) return threeStateCell(threeState[2] ? 0 : 1, threeState[1] === "NOT");
  const storage = /^SL_(S?)(DFF|LATCH)(N?)(?:_R([01]))?(?:_S([01]))?$/.exec(name);
  if (!storage)
    return [multiplexerCell(), tieCell(0), tieCell(1)].find((cell) => cell.name === name);
  const level = (digit?: string): Bit | undefined => (digit ? (Number(digit) as Bit) : undefined);
  return storageCell({
    kind: storage[2] === "DFF" ? "flip-flop" : "latch",
    scan: storage[1] !== "",
    negative: storage[3] !== "",
    clearLevel: level(storage[4]),
    presetLevel: level(storage[5]),
  });
}
