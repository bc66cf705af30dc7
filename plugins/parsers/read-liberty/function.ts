import { combine, constant, not, type Expression } from "scanloom/sdk/netlist";
import { quoted } from "scanloom/sdk/plugin";

/** Thrown with the reason why a cell cannot be modelled. It never stops the reading. */
export class Unsupported extends Error {}

const MAXIMUM_TOKENS = 2000;
const TOKEN = /\\"[^"]*\\"|[\w.$]+(?:\[\d+\])?|\S/g;
const STARTS_OPERAND = /^[\w.$(!~\\]/;

/**
 * Parses a Liberty function. Inversion binds tightest, then XOR, then AND, then OR; operands side
 * by side are an AND.
 */
export function parseFunction(text: string, resolve: (name: string) => Expression): Expression {
  const tokens = text.match(TOKEN) ?? [];
  let at = 0;
  const unreadable = (): Error => new Unsupported(`its function ${quoted(text)} cannot be read`);
  const take = (...choices: string[]): boolean => choices.includes(tokens[at]) && ++at > 0;

  function operand(): Expression {
    if (take("!", "~")) return not(operand());
    const token = tokens[at++] ?? "";
    let result: Expression;
    if (token === "(") {
      result = sum();
      if (!take(")")) throw unreadable();
    } else if (token === "0" || token === "1") result = constant(token === "1" ? 1 : 0);
    else if (STARTS_OPERAND.test(token)) result = resolve(token.replaceAll('\\"', ""));
    else throw unreadable();
    while (take("'")) result = not(result);
    return result;
  }
  function parity(): Expression {
    const operands = [operand()];
    while (take("^")) operands.push(operand());
    return combine("xor", operands);
  }
  function product(): Expression {
    const operands = [parity()];
    while (take("&", "*") || STARTS_OPERAND.test(tokens[at] ?? "")) operands.push(parity());
    return combine("and", operands);
  }
  function sum(): Expression {
    const operands = [product()];
    while (take("|", "+")) operands.push(product());
    return combine("or", operands);
  }

  if (tokens.length > MAXIMUM_TOKENS) throw unreadable();
  const result = sum();
  if (at < tokens.length) throw unreadable();
  return result;
}
