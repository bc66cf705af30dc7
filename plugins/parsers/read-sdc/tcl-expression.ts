/** Tcl's `expr`. Values are text, since whether a number has a point decides how it divides. */
import { quoted } from "scanloom/sdk/plugin";
import { MAXIMUM_NESTING, TclReader, type Word } from "./tcl-syntax.js";
import { numberOf, Skip } from "./tcl-values.js";

/** From the loosest binding to the tightest. */
const LEVELS = [/\|\|/y, /&&/y, /[=!]=|eq\b|ne\b/y, /[<>]=?/y, /[+-]/y, /\*(?!\*)|[/%]/y, /\*\*/y];
const SPACE = /(?:\s|\\\n)*/y;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|true|false/iy;
const FUNCTIONS = new Map<string, [(...values: number[]) => number, "integer" | "real" | "same"]>([
  ["abs", [Math.abs, "same"]],
  ["min", [Math.min, "same"]],
  ["max", [Math.max, "same"]],
  ["int", [Math.trunc, "integer"]],
  ["round", [Math.round, "integer"]],
  ["double", [Number, "real"]],
  ["ceil", [Math.ceil, "real"]],
  ["floor", [Math.floor, "real"]],
  ["sqrt", [Math.sqrt, "real"]],
  ["pow", [Math.pow, "real"]],
]);
const ARITHMETIC: Record<string, (left: number, right: number) => number> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "/": (left, right) => left / right,
  "%": (left, right) => left - right * Math.floor(left / right),
  "**": (left, right) => left ** right,
};

/** Operands are worked out only when asked for, so that `&&` and `?:` can guard them. */
type Term = () => string;

export function isTrue(value: string): boolean {
  return (
    /^(true|yes|on)$/i.test(value) || (!/^(false|no|off)$/i.test(value) && numberOf(value) !== 0)
  );
}

function isInteger(value: string): boolean {
  return /^\s*[+-]?\d+\s*$/.test(value);
}

function format(value: number, integer: boolean): string {
  if (!Number.isFinite(value)) throw new Skip("a result that is not a number");
  return integer ? `${Math.floor(value)}` : `${value}`.replace(/^-?\d+$/, "$&.0");
}

function apply(operator: string, first: Term, second: Term): string {
  if (operator === "&&") return `${+(isTrue(first()) && isTrue(second()))}`;
  if (operator === "||") return `${+(isTrue(first()) || isTrue(second()))}`;
  const [left, right] = [first(), second()];
  if (operator === "eq" || operator === "ne")
    return `${+((left === right) === (operator === "eq"))}`;
  if (operator === "==" || operator === "!=") {
    const same = left === right || (left !== "" && right !== "" && Number(left) === Number(right));
    return `${+(same === (operator === "=="))}`;
  }
  const [a, b] = [numberOf(left), numberOf(right)];
  if (operator in ARITHMETIC)
    return format(ARITHMETIC[operator](a, b), isInteger(left) && isInteger(right));
  return `${+(a === b ? operator.endsWith("=") : a < b === operator.startsWith("<"))}`;
}

export function evaluateExpression(text: string, substitute: (word: Word) => string): string {
  const reader = new TclReader(text);
  const unreadable = (): Error => new Skip(`the expression ${quoted(text)}`);
  const take = (pattern: RegExp): string | undefined =>
    reader.match(SPACE) && reader.match(pattern)?.[0];
  let size = 0;

  function operand(): Term {
    if (++size > MAXIMUM_NESTING * 4) throw unreadable();
    const sign = take(/[-+!]/y);
    if (sign) {
      const inner = operand();
      return () => (sign === "!" ? `${+!isTrue(inner())}` : apply(sign, () => "0", inner));
    }
    const number = take(NUMBER);
    if (number) return () => number;
    const call = take(/\w*\s*\(/y)
      ?.slice(0, -1)
      .trim();
    if (call !== undefined) {
      const terms = [choice()];
      while (take(/,/y)) terms.push(choice());
      if (!take(/\)/y) || (call !== "" && !FUNCTIONS.has(call))) throw unreadable();
      if (call === "") return terms[0];
      const [compute, type] = FUNCTIONS.get(call)!;
      return () => {
        const values = terms.map((term) => term());
        const integer = type === "integer" || (type === "same" && values.every(isInteger));
        return format(compute(...values.map(numberOf)), integer);
      };
    }
    const part = reader.readSubstitution();
    const word = part ? [part] : reader.readGroup();
    if (!word) throw unreadable();
    return () => substitute(word);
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
  return whole();
}
