/** Liberty's variables, `name = value;`, and the arithmetic in which they stand for numbers. */

/** By name. One whose value is no number has NaN. */
export type Variables = ReadonlyMap<string, number>;

const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[\w.]+|\S/gi;
const MAXIMUM_TOKENS = 1000;

/**
 * The attributes whose numbers Scanloom uses. Elsewhere a name is left alone, since a pin or a
 * supply often has the name of a variable.
 */
export const NUMERIC_ATTRIBUTE = /^(area|(rise_|fall_)?capacitance|bit_(from|to|width))$/;
/** The same for what has its arguments in brackets: the position from which they are numbers. */
const FIRST_NUMERIC_ARGUMENT = new Map([
  ["capacitive_load_unit", 0],
  ["voltage_map", 1],
  ["ff_bank", 2],
  ["latch_bank", 2],
  ...["values", "index_1", "index_2", "index_3"].map((name) => [name, 0] as const),
]);

/** NaN unless the text is made of numbers, variables, `+`, `-`, `*`, `/` and brackets. */
export function evaluate(text: string, variables: Variables): number {
  const tokens = text.match(TOKEN) ?? [];
  let at = 0;
  const take = (token: string): boolean => tokens[at] === token && ++at > 0;

  function factor(): number {
    if (take("-")) return -factor();
    if (take("+")) return factor();
    if (!take("(")) return variables.get(tokens[at++]) ?? Number(tokens[at - 1]);
    const inner = sum();
    return take(")") ? inner : NaN;
  }
  function product(): number {
    for (let value = factor(); ;) {
      if (take("*")) value *= factor();
      else if (take("/")) value /= factor();
      else return value;
    }
  }
  function sum(): number {
    for (let value = product(); ;) {
      if (take("+")) value += product();
      else if (take("-")) value -= product();
      else return value;
    }
  }

  const value = tokens.length <= MAXIMUM_TOKENS ? sum() : NaN;
  return at === tokens.length && Number.isFinite(value) ? value : NaN;
}

/** The arguments of `name`, with its numbers worked out. One argument may hold a row of them. */
export function withNumbers(name: string, args: string[], variables: Variables): string[] {
  const first = FIRST_NUMERIC_ARGUMENT.get(name);
  if (first === undefined || variables.size === 0) return args;
  const computed = (text: string): string => {
    const value = evaluate(text, variables);
    return Number.isNaN(value) ? text : `${value}`;
  };
  return args.map((arg, position) =>
    position < first ? arg : arg.split(",").map(computed).join(","),
  );
}
