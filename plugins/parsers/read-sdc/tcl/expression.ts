/** Tcl's `expr`. */
import { quoted } from "scanloom/sdk/plugin";
import { TclError, Unsupported, type Place } from "./errors.js";
import { MAXIMUM_NESTING, TclReader, type Part } from "./syntax.js";
import {
  checkLength,
  integerOf,
  isTrue,
  listOf,
  numberOf,
  numericOf,
  numericText,
  parseNumeric,
  textOf,
  truthText,
  type Numeric,
  type Value,
} from "./values.js";

/** From the loosest binding to the tightest. */
const LEVELS = [
  /\|\|/y,
  /&&/y,
  /\|(?!\|)/y,
  /\^/y,
  /&(?!&)/y,
  /[=!]=|(?:eq|ne|in|ni)\b/y,
  /[<>]=?/y,
  /<<|>>/y,
  /[+-]/y,
  /\*(?!\*)|[/%]/y,
  /\*\*/y,
];
const SPACE = /(?:\s|\\\n)*/y;
const LITERAL = /0[xbo][\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|(?:true|false|yes|no|on|off)\b/iy;

type Operation<Operand> = (left: Operand, right: Operand) => Operand;

function floorDivision(left: bigint, right: bigint): bigint {
  if (right === 0n) throw new TclError("it divides by zero");
  return left / right - (left % right !== 0n && left < 0n !== right < 0n ? 1n : 0n);
}

function power(base: bigint, exponent: bigint): bigint {
  if (exponent < 0n) return base * base === 1n ? base ** -exponent : 0n;
  checkLength(`${base}`.length * Number(exponent) * 10);
  return base ** exponent;
}

function distance(bits: bigint): bigint {
  if (bits < 0n) throw new TclError("it shifts by a negative number");
  return bits;
}

const ON_INTEGERS: Record<string, Operation<bigint>> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "/": floorDivision,
  "%": (left, right) => left - right * floorDivision(left, right),
  "**": power,
  "<<": (left, right) => left * power(2n, distance(right)),
  ">>": (left, right) => left >> distance(right),
  "&": (left, right) => left & right,
  "|": (left, right) => left | right,
  "^": (left, right) => left ^ right,
};
const ON_REALS: Record<string, Operation<number> | undefined> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "/": (left, right) => left / right,
  "**": (left, right) => left ** right,
};

type MathFunction = (...values: Numeric[]) => Numeric;

const toInteger =
  (round: (value: number) => number): MathFunction =>
  (value) =>
    typeof value === "bigint" ? value : BigInt(round(Number(numericText(value))));
const REAL_FUNCTIONS = "ceil floor sqrt pow exp log log10 sin cos tan atan hypot".split(" ");
const FUNCTIONS = new Map<string, MathFunction>([
  ["abs", (value) => (typeof value === "number" ? Math.abs(value) : value < 0n ? -value : value)],
  ["min", (...values) => values.reduce((least, value) => (value < least ? value : least))],
  ["max", (...values) => values.reduce((most, value) => (value > most ? value : most))],
  ["int", toInteger(Math.trunc)],
  ["wide", toInteger(Math.trunc)],
  ["entier", toInteger(Math.trunc)],
  ["round", toInteger((value) => Math.sign(value) * Math.round(Math.abs(value)))],
  ["double", Number],
  ["fmod", (left, right) => Number(left) % Number(right)],
  ...REAL_FUNCTIONS.map((name): [string, MathFunction] => [
    name,
    (...values) => Math[name as "hypot"](...values.map(Number)),
  ]),
]);

/** Operands are worked out only when asked for, so that `&&` and `?:` can guard them. */
export type Term = () => Value;

/** Numbers are compared as numbers, and anything else as text. */
function compare(operator: string, left: Value, right: Value): boolean {
  const numerics = [parseNumeric(left), parseNumeric(right)];
  const [first, second] = numerics.includes(undefined)
    ? [textOf(left), textOf(right)]
    : (numerics as Numeric[]);
  if (first < second) return operator.startsWith("<") || operator === "!=";
  if (first > second) return operator.startsWith(">") || operator === "!=";
  return operator.endsWith("=") && operator !== "!=";
}

function apply(operator: string, first: Term, second: Term): Value {
  if (operator === "&&") return truthText(isTrue(first()) && isTrue(second()));
  if (operator === "||") return truthText(isTrue(first()) || isTrue(second()));
  const [left, right] = [first(), second()];
  if (/^[a-z]/.test(operator)) {
    const candidates = operator.includes("i") ? listOf(right) : [right];
    const found = candidates.some((candidate) => textOf(candidate) === textOf(left));
    return truthText(found !== operator.startsWith("n"));
  }
  if (!(operator in ON_INTEGERS)) return truthText(compare(operator, left, right));
  const onReals = ON_REALS[operator];
  return numericText(
    onReals && [left, right].some((value) => typeof numericOf(value) === "number")
      ? onReals(numberOf(left), numberOf(right))
      : ON_INTEGERS[operator](integerOf(left), integerOf(right)),
  );
}

function unary(sign: string, operand: Term): Term {
  if (sign === "!") return () => truthText(!isTrue(operand()));
  if (sign === "~") return () => `${~integerOf(operand())}`;
  return () => apply("*", () => `${sign}1`, operand);
}

export function compileExpression(
  text: string,
  place: Place,
  substitute: (parts: readonly Part[]) => Value,
): Term {
  const reader = new TclReader(text, place);
  const unreadable = (): Error => new TclError(`the expression ${quoted(text)} cannot be read`);
  const take = (pattern: RegExp): string | undefined =>
    reader.match(SPACE) && reader.match(pattern)?.[0];
  let size = 0;

  function call(name: string): Term {
    const compute = FUNCTIONS.get(name);
    if (name && !compute) throw new Unsupported(`the function ${quoted(name)} is not known`);
    const terms = [choice()];
    while (compute && take(/,/y)) terms.push(choice());
    if (!take(/\)/y)) throw unreadable();
    if (!compute) return terms[0];
    return () => numericText(compute(...terms.map((term) => numericOf(term()))));
  }
  function operand(): Term {
    if (++size > MAXIMUM_NESTING * 4) throw unreadable();
    const sign = take(/[-+!~]/y);
    if (sign) return unary(sign, operand());
    const literal = take(LITERAL);
    if (literal) return () => literal;
    const opening = take(/\w*\s*\(/y);
    if (opening) return call(opening.slice(0, -1).trim());
    const part = reader.readSubstitution();
    const parts = part ? [part] : reader.readGroup()?.parts;
    if (!parts) throw unreadable();
    return () => substitute(parts);
  }
  function binary(level: number): Term {
    if (level === LEVELS.length) return operand();
    let term = binary(level + 1);
    for (let found = take(LEVELS[level]); found; found = take(LEVELS[level])) {
      const [operator, left, right] = [found, term, binary(found === "**" ? level : level + 1)];
      term = () => apply(operator, left, right);
    }
    return term;
  }
  function choice(): Term {
    const condition = binary(0);
    if (!take(/\?/y)) return condition;
    const chosen = choice();
    if (!take(/:/y)) throw unreadable();
    const other = choice();
    return () => (isTrue(condition()) ? chosen() : other());
  }

  const whole = choice();
  if (take(/\S/y)) throw unreadable();
  return () => {
    const value = whole();
    const numeric = typeof value === "string" ? parseNumeric(value) : undefined;
    return numeric === undefined ? value : numericText(numeric);
  };
}
