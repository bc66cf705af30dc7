/** Every value has a text, as in Tcl. A list stays a list so that the handles in it stay handles. */
import { sumOf } from "scanloom/sdk/math";
import { quoted } from "scanloom/sdk/plugin";
import { Fatal, TclError } from "./errors.js";
import { bracesEnd, ESCAPE, unescaped } from "./syntax.js";

/** An object of the application. Its text is its name. */
export interface Handle {
  readonly kind: string;
  readonly name: string;
}

export type Value = string | Handle | readonly Value[];
/** An integer is a `bigint`, since whether a number has a point decides how it divides. */
export type Numeric = bigint | number;

const MAXIMUM_LENGTH = 10_000_000;
const INTEGER = /^([+-]?)(0x[\da-f]+|0b[01]+|0o[0-7]+|\d+)$/i;
const REAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export function checkLength(length: number): void {
  if (length > MAXIMUM_LENGTH) throw new Fatal(`a value is longer than ${MAXIMUM_LENGTH}.`);
}

export function joined(texts: readonly string[], separator = ""): string {
  checkLength(sumOf(texts, (text) => text.length + separator.length));
  return texts.join(separator);
}

export function isList(value: Value): value is readonly Value[] {
  return Array.isArray(value);
}

export function isHandle(value: Value): value is Handle {
  return typeof value !== "string" && !isList(value);
}

function asElement(text: string, position: number): string {
  const plain = !/[\s[\]$;"\\]|^\{|^$/.test(text) && !(position === 0 && text.startsWith("#"));
  const balanced = bracesEnd(`{${text}}`, 0) === text.length + 2 && !text.includes("\\\n");
  if (balanced) return plain ? text : `{${text}}`;
  return text.replace(/[^\S\n]|[[\]$;"\\{}]/g, "\\$&").replaceAll("\n", "\\n");
}

export function textOf(value: Value = ""): string {
  if (typeof value === "string") return value;
  if (!isList(value)) return value.name;
  return joined(
    value.map((element, position) => asElement(textOf(element), position)),
    " ",
  );
}

/** The elements of a list's text. `decode` is applied to those that are not in braces. */
export function splitList(text: string, decode: (element: string) => string): string[] {
  const elements: string[] = [];
  const next = /\s*(?:(\{)|"((?:[^"\\]|\\[^])*)("?)|((?:[^\s\\]|\\[^]?)+))/y;
  for (let found; (found = next.exec(text));) {
    const [, brace, inQuotes, closingQuote, bare] = found;
    const start = next.lastIndex;
    const end = brace ? bracesEnd(text, start - 1) : start;
    if (end < 0 || closingQuote === "" || /\S/.test(text[end] ?? ""))
      throw new TclError(`${quoted(text)} is not a list`);
    elements.push(brace ? text.slice(start, end - 1) : decode(inQuotes ?? bare));
    next.lastIndex = end;
  }
  return elements;
}

export function listOf(value: Value = ""): readonly Value[] {
  if (typeof value !== "string") return isList(value) ? value : [value];
  return splitList(value, (element) => element.replace(ESCAPE, unescaped));
}

/** As Tcl's `concat`. The result is a list only where its text would mean the same as a script. */
export function concatenated(values: readonly Value[]): Value {
  const texts = values.filter((value) => typeof value === "string");
  if (texts.length < values.length && !texts.some((text) => /[$[;\n\\"{]/.test(text)))
    return values.flatMap(listOf);
  return joined(values.map((value) => textOf(value).trim()).filter(Boolean), " ");
}

/** Undefined if the text is not a number. As in Tcl 8, a leading 0 makes an integer octal. */
export function parseNumeric(value?: Value): Numeric | undefined {
  const text = textOf(value).trim();
  const [, sign, digits] = INTEGER.exec(text) ?? [];
  if (!digits) return REAL.test(text) ? Number(text) : undefined;
  if (/^0\d*[89]/.test(digits)) return undefined;
  const size = BigInt(digits.replace(/^0(?=\d)/, "0o"));
  return sign === "-" ? -size : size;
}

function wrongValue(value: Value | undefined, wanted: string): TclError {
  return new TclError(
    `${textOf(value) ? quoted(textOf(value)) : "nothing"} is given for ${wanted}`,
  );
}

export function numericOf(value?: Value): Numeric {
  const numeric = parseNumeric(value);
  if (numeric === undefined) throw wrongValue(value, "a number");
  return numeric;
}

export function numberOf(value?: Value): number {
  return Number(numericOf(value));
}

export function integerOf(value?: Value): bigint {
  const numeric = parseNumeric(value);
  if (typeof numeric !== "bigint") throw wrongValue(value, "an integer");
  return numeric;
}

export function numericText(numeric: Numeric): string {
  if (typeof numeric === "bigint") return `${numeric}`;
  if (!Number.isFinite(numeric)) throw new TclError("a result is not a number");
  const size = Math.abs(numeric);
  if (size >= 1e17 || (size < 1e-4 && size > 0)) return numeric.toExponential();
  return Object.is(numeric, -0) ? "-0.0" : `${numeric}`.replace(/^-?\d+$/, "$&.0");
}

export function isTrue(value: Value): boolean {
  const text = textOf(value);
  return /^(true|yes|on)$/i.test(text) || (!/^(false|no|off)$/i.test(text) && numberOf(text) !== 0);
}

export function truthText(truth: boolean): string {
  return truth ? "1" : "0";
}

/** The position that an index such as `2`, `end-1` or `1+1` means among so many. */
export function positionOf(index: Value, length: number): number {
  const [, base, offset = "0"] = /^(end|[+-]?\d+)([+-]\d+)?$/.exec(textOf(index).trim()) ?? [];
  if (!base) throw wrongValue(index, "an index");
  return (base === "end" ? length - 1 : Number(base)) + Number(offset);
}

/** The bounds, for `slice`, of the range from `first` to `last`. */
export function rangeOf(first: Value, last: Value, length: number): [number, number] {
  const start = Math.max(0, positionOf(first, length));
  return [start, Math.max(start, positionOf(last, length) + 1)];
}

/** A list of names and values, as a map. */
export function pairsOf(value?: Value): Map<string, Value> {
  const list = listOf(value);
  if (list.length % 2) throw wrongValue(value, "pairs of names and values");
  return new Map(list.flatMap((name, at) => (at % 2 ? [] : [[textOf(name), list[at + 1]]])));
}
