/** The values of a cell's other inputs under which one input decides a function. */
import { derived, variablesOf, X, type Bit, type Expression } from "scanloom/sdk/netlist";

/** Values, by variable, that must all hold. */
export type Way = ReadonlyMap<string, Bit>;

/** Only a very wide exclusive-or has more, and dropping some can only lose paths. */
const MOST_WAYS = 64;

function valueUnder(expression: Expression, values: Way): number {
  if (expression.kind === "constant") return expression.value;
  if (expression.kind === "variable") return values.get(expression.name) ?? X;
  if (expression.kind === "not") {
    const value = valueUnder(expression.operand, values);
    return value === X ? X : value ^ 1;
  }
  const operands = expression.operands.map((operand) => valueUnder(operand, values));
  if (expression.kind === "xor")
    return operands.includes(X) ? X : operands.reduce((odd, value) => odd ^ value, 0);
  const controlling = Number(expression.kind === "or");
  if (operands.includes(controlling)) return controlling;
  return operands.includes(X) ? X : controlling ^ 1;
}

/** The ways for some verdict to be true. It is `undefined` while it needs more values. */
function waysTo(names: readonly string[], verdictOf: (way: Way) => boolean | undefined): Way[] {
  const ways = new Map<string, Way>();
  let rowsLeft = MOST_WAYS;
  const split = (way: Way): void => {
    const verdict = rowsLeft > 0 && verdictOf(way);
    if (verdict === undefined && way.size < names.length)
      for (const value of [0, 1] as const) split(new Map(way).set(names[way.size], value));
    if (!verdict) return;
    const least = new Map(way);
    for (const [name, value] of way) {
      least.delete(name);
      if (!verdictOf(least)) least.set(name, value);
    }
    ways.set([...least].sort().join(), least);
    rowsLeft--;
  };
  split(new Map());
  return [...ways.values()];
}

const knownWays = derived<Expression, Map<string, readonly Way[]>>(() => new Map());

/**
 * The ways for a function to follow one of its variables, or with `inverts` to oppose it. A
 * three-state output gives `floats`, which must be false.
 */
export function waysThrough(
  output: Expression,
  name: string,
  inverts: boolean,
  floats?: Expression,
): readonly Way[] {
  const key = `${name} ${inverts} ${JSON.stringify(floats)}`;
  const known = knownWays(output);
  if (!known.has(key)) {
    const sides = new Set([output, floats ?? []].flat().flatMap(variablesOf));
    const verdictOf = (way: Way): boolean | undefined => {
      const wrong = ([0, 1] as const).flatMap((value) => {
        const values = new Map(way).set(name, value);
        const result = valueUnder(output, values);
        const isWrong = result === X ? X : result ^ value ^ Number(inverts);
        return [isWrong, floats ? valueUnder(floats, values) : 0];
      });
      if (wrong.includes(1)) return false;
      return wrong.includes(X) ? undefined : true;
    };
    known.set(key, sides.delete(name) ? waysTo([...sides], verdictOf) : []);
  }
  return known.get(key)!;
}
