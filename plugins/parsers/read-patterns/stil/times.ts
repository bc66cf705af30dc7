/** The times of STIL events: expressions of numbers, Spec variables and earlier events. */
import { didYouMean } from "scanloom/sdk/plugin";
import { unquote, type Statement, type StilSource } from "./syntax.js";

const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?:\s*[a-zA-Z]+)?|"[^"]*"|@\d*|\w+|\S/g;
const NUMBER = /^([\d.]+(?:[eE][+-]?\d+)?)\s*(?:([afpnumkMG]?)(?:s|S|Hz))?$/;
const PREFIXES = new Map(
  Object.entries({ a: -18, f: -15, p: -12, n: -9, u: -6, m: -3, k: 3, M: 6, G: 9 }),
);
const FUNCTIONS = new Map(Object.entries({ min: Math.min, max: Math.max }));
const MAXIMUM_DEPTH = 64;

/** A time in seconds as nanoseconds, rounded so that sums which should be equal are. */
export function toNanoseconds(seconds: number): number {
  return Math.round(seconds * 1e15) / 1e6;
}

export class Times {
  /** For each variable, its definitions by category. */
  private readonly variables = new Map<string, Map<string, Statement>>();
  private readonly categories: string[];
  /** `Min`, `Typ` or `Max`, by variable. */
  private readonly selected = new Map<string, string>();
  private readonly values = new Map<string, number>();
  private depth = 0;

  /** `execution` is the body of the PatternExec, which chooses the categories and selectors. */
  constructor(
    private readonly source: StilSource,
    execution: readonly Statement[],
  ) {
    const chosen = (keyword: string): string[] =>
      execution.flatMap(({ words }) => (words[0] === keyword ? unquote(words[1]) : []));
    this.categories = chosen("Category");
    for (const { words, block } of source.blocks("Spec").flatMap((spec) => spec.block)) {
      for (const entry of block) {
        const names = [unquote(words[1]), unquote(entry.words[0])];
        const [category, variable] = words[0] === "Category" ? names : names.reverse();
        this.variables.set(variable, new Map(this.variables.get(variable)).set(category, entry));
      }
    }
    for (const { words, block } of source.blocks("Selector")) {
      if (!chosen("Selector").includes(unquote(words[1]))) continue;
      for (const entry of block) this.selected.set(unquote(entry.words[0]), entry.words[1]);
    }
  }

  /** The value of a quoted expression. `events` has `@`, `@1` and the labels of earlier events. */
  seconds(quoted: string, at: Statement, events: ReadonlyMap<string, number> = new Map()): number {
    const tokens = quoted.replace(/^'|'$/g, "").match(TOKEN) ?? [];
    let position = 0;
    const fail = (problem: string): never =>
      this.source.fail(
        at,
        `cannot work out the time ${quoted}: ${problem}`,
        "A time may have numbers, variables of a Spec block, + - * /, brackets, min and max.",
      );
    const accept = (token: string): boolean => tokens[position] === token && ++position > 0;
    const list = (): number[] => {
      const values = [sum()];
      while (accept(",")) values.push(sum());
      return accept(")") ? values : fail("a `)` is missing.");
    };
    const operand = (): number => {
      const token = tokens[position++] ?? fail("it ends too early.");
      if (token === "-" || token === "+") return token === "-" ? -factor() : factor();
      if (token === "(") return list().reduce(() => fail("`,` is out of place."));
      const choose = FUNCTIONS.get(token);
      if (choose && accept("(")) return list().reduce((best, each) => choose(best, each));
      const [, digits, prefix] = NUMBER.exec(token) ?? [];
      if (digits) return Number(digits) * 10 ** (PREFIXES.get(prefix) ?? 0);
      if (!/^["@a-z_]/i.test(token)) fail(`\`${token}\` is neither a number nor a name.`);
      const name = unquote(token);
      const kind = accept(".") ? tokens[position++] : this.selected.get(name);
      return events.get(name) ?? this.variable(name, kind, fail);
    };
    const factor = (): number => {
      if (this.depth >= MAXIMUM_DEPTH) fail("it depends on itself, or is nested too deeply.");
      this.depth++;
      try {
        return operand();
      } finally {
        this.depth--;
      }
    };
    const product = (): number => {
      for (let value = factor(); ;) {
        if (accept("*")) value *= factor();
        else if (accept("/")) value /= factor();
        else return value;
      }
    };
    const sum = (): number => {
      for (let value = product(); ;) {
        if (accept("+")) value += product();
        else if (accept("-")) value -= product();
        else return value;
      }
    };
    const value = sum();
    if (position < tokens.length) fail(`\`${tokens[position]}\` is out of place.`);
    return Number.isFinite(value) ? value : fail("it is no finite number.");
  }

  private variable(name: string, kind = "Typ", fail: (problem: string) => never): number {
    const known = this.values.get(`${kind} ${name}`);
    if (known !== undefined) return known;
    const byCategory =
      this.variables.get(name) ??
      fail(`no variable is named \`${name}\`${didYouMean(name, this.variables.keys())}`);
    const fitting = [...byCategory].filter(
      ([category]) => this.categories.length === 0 || this.categories.includes(category),
    );
    if (fitting.length !== 1) {
      const choices = [...byCategory.keys()].join(", ");
      fail(`the PatternExec must choose one of the categories that have \`${name}\`: ${choices}.`);
    }
    const [[, definition]] = fitting;
    const value =
      definition.words[1] === "="
        ? definition
        : (definition.block.find(({ words }) => words[0] === kind) ??
          fail(`\`${name}\` has no ${kind} value.`));
    const seconds = this.seconds(value.words.at(-1)!, value);
    this.values.set(`${kind} ${name}`, seconds);
    return seconds;
  }
}
