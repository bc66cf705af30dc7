/** Signal values. `Z` appears only on pins that the tester leaves undriven. */
export const ZERO = 0;
/** The value 1. */
export const ONE = 1;
/** An unknown value, or one that does not matter. */
export const X = 2;
/** A pin that is left undriven. */
export const Z = 3;

/** A known value. */
export type Bit = 0 | 1;

/** The letter of each value, indexed by the value. */
export const VALUE_LETTERS = "01XZ";

const LETTER_CODES = Buffer.from(VALUE_LETTERS);

/** Values as their letters. */
export function formatValues(values: Uint8Array): string {
  const letters = Buffer.allocUnsafe(values.length);
  for (let index = 0; index < values.length; index++) letters[index] = LETTER_CODES[values[index]];
  return letters.toString("latin1");
}

/** Inverts a known value when `inverted` is set, and leaves an unknown one as it is. */
export function invertIf(value: number, inverted: boolean): number {
  return inverted && value < X ? value ^ 1 : value;
}
