import { combine, evaluate, not, variable, variablesOf } from "../../../core/model/expression.js";
import { waysThrough } from "../../../plugins/small-delay/passing.js";

const [a, b, c, d] = [..."abcd"].map(variable);
const [and, or, xor] = ["and", "or", "xor"].map(
  (kind) =>
    (...operands) =>
      combine(kind, operands),
);

test.each([
  ["an and-or-invert", not(or(and(a, b), and(c, d)))],
  ["a multiplexer", or(and(a, not(c)), and(b, c))],
  ["a carry", or(and(a, b), and(c, or(a, b)))],
  ["a sum", xor(a, b, c)],
  ["a three-state gate", and(a, b), or(c, d)],
])("the ways through %s are those of its truth table", (...[, output, floats]) => {
  for (const name of variablesOf(output))
    for (const inverts of [false, true])
      for (let row = 0; row < 16; row++) {
        const valueOf = (each) => ((row >> "abcd".indexOf(each)) & 1) === 1;
        const under = (value) =>
          evaluate(output, (each) => (each === name ? value : valueOf(each)));
        const isOn = !floats || !evaluate(floats, valueOf);
        const isMet = (way) => [...way].every(([each, value]) => Number(valueOf(each)) === value);
        expect(waysThrough(output, name, inverts, floats).some(isMet)).toBe(
          isOn && under(false) === inverts && under(true) !== inverts,
        );
      }
});
