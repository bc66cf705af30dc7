import type { Bit, Direction } from "scanloom/sdk/netlist";
import type { BusRange } from "../source.js";
import type { Flaw } from "./lexer.js";

/** In a module's bits, 0 and 1 are the constants and its wires start at 2. */
export const FIRST_WIRE_BIT = 2;
/** An `x` or a `z`. */
export const UNKNOWN_BIT = -1;
/** The limit on the bits, and on the instances, of a module and of the flattened design. */
export const MAXIMUM_ITEMS = 20_000_000;

/** The type that a `tran` has on its way through synthesis. */
export const SWITCH_CELL = "SL_TRAN";

export interface Wire {
  readonly name: string;
  /** Its position among the module's wires, in order of first mention. */
  readonly index: number;
  declared: boolean;
  signed: boolean;
  range: BusRange | undefined;
  direction: Direction | undefined;
  supply: Bit | undefined;
  /** The number of its leftmost bit. */
  firstBit: number;
}

export interface Instance {
  readonly type: string;
  /** The type is one of Verilog's gate keywords. */
  readonly primitive: boolean;
  /** Empty for an unnamed gate. */
  name: string;
  readonly range: BusRange | undefined;
  readonly offset: number;
  /** Its connections are the operands from `first` up to `end`. */
  readonly first: number;
  readonly end: number;
}

/** The operands of a module: those of number `n` are `bits[start[n]]` up to `start[n + 1]`. */
export interface Operands {
  readonly start: Int32Array;
  /** Leftmost first. */
  readonly bits: Int32Array;
  /** The port that a named connection gives, or "". */
  readonly port: readonly string[];
  /** The operands that are one whole signed wire. */
  readonly signed?: ReadonlySet<number>;
}

/** The ports of a module that is nothing but one flip-flop. */
export interface Register {
  readonly clock: Wire;
  readonly negative: boolean;
  readonly data: Wire;
  readonly output: Wire;
}

export interface Assign {
  /** The operand on its left; the next one is on its right. */
  readonly target: number;
  readonly offset: number;
  /** It stands for a port that is an expression, and has no direction. */
  readonly isPort?: boolean;
}

export interface Body {
  /** In header order. */
  readonly ports: readonly Wire[];
  /** In the order of their bits, which is the order of preference among the names of one net. */
  readonly wires: readonly Wire[];
  readonly bitCount: number;
  readonly instances: readonly Instance[];
  readonly assigns: readonly Assign[];
  readonly operands: Operands;
  readonly register?: Register;
  /** It has nets that keep their charge, as switch-level models do. */
  readonly holdsCharge: boolean;
}

export interface PrimitiveTable {
  /** The output first. */
  readonly ports: readonly string[];
  /** What stands between `table` and `endtable`. */
  readonly text: string;
}

export interface Module {
  readonly name: string;
  /** Where its keyword stands, and the span of its text with the attributes before it. */
  readonly offset: number;
  readonly start: number;
  readonly end: number;
  /** The types it instantiates; for a flawed module, every name that might be one. */
  readonly uses: ReadonlySet<string>;
  /** It is marked as the model of a library cell, or is a user-defined primitive. */
  readonly isModel: boolean;
  /** Of a flawed module, the ports and perhaps no more; absent when not even these could be read. */
  readonly body?: Body;
  readonly flaw?: Flaw;
  /** In place of a body, in a user-defined primitive. */
  readonly table?: PrimitiveTable;
}

/** The name of a port that is only an expression in its module's header. */
export function unnamedPort(position: number): string {
  return `port_${position + 1}`;
}

/** Whether the word is a strength of a pull source that every driver overrides. */
export function isStrength(word: string): boolean {
  return /^(pull|weak)[01]$/.test(word);
}

export function isEmpty({ body, flaw }: Module): boolean {
  if (flaw || !body || body.instances.length > 0 || body.assigns.length > 0) return false;
  const isTie = ({ direction, supply }: Wire): boolean =>
    direction === "output" && supply !== undefined;
  return !body.register && !body.ports.some(isTie);
}

export function operandBits({ start, bits }: Operands, operand: number): Int32Array {
  return bits.subarray(start[operand], start[operand + 1]);
}
