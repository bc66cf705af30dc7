/** The expressions of `-filter`, such as `direction == input && name =~ cfg_*`. */
import { quoted, wildcardMatcher } from "scanloom/sdk/plugin";
import { Unsupported } from "./tcl/errors.js";
import { MAXIMUM_NESTING } from "./tcl/syntax.js";
import { isTrue, numberOf, parseNumeric } from "./tcl/values.js";

/** Gets an object's properties by name. */
type Test = (property: (name: string) => string) => boolean;

const TOKEN = /"[^"]*"|\{[^}]*\}|&&|\|\||[=!][=~]|[<>]=?|[^\s"()&|=!<>]+|\S/g;
/** Tools spell these values in different ways. */
const SPELLINGS = new Map(
  Object.entries({ in: "input", out: "output", bidirect: "inout", true: "1", false: "0" }),
);

function comparison(name: string, operator: string, written: string): Test {
  const text = written.replace(/^["{](.*)["}]$/s, "$1").replace(/\\(.)/g, "$1");
  const wanted = (/direction$|^is_/.test(name) && SPELLINGS.get(text)) || text;
  if (operator.endsWith("~")) {
    const fits = wildcardMatcher([wanted]);
    return (property) => fits(property(name)) === (operator === "=~");
  }
  if (/^[=!]/.test(operator) && (name !== "period" || parseNumeric(wanted) === undefined))
    return (property) => (property(name) === wanted) === (operator === "==");
  const outcomes = operator === "!=" ? "<>" : operator;
  return (property) =>
    outcomes.includes("<=>"[Math.sign(numberOf(property(name)) - numberOf(wanted)) + 1]);
}

export function compileFilter(text: string): Test {
  const tokens = text.match(TOKEN) ?? [];
  const unreadable = (): Error => new Unsupported(`the filter ${quoted(text)} cannot be read`);
  let at = 0;
  const take = (pattern: RegExp): string | undefined =>
    pattern.test(tokens[at] ?? "") ? tokens[at++] : undefined;

  function term(): Test {
    if (take(/^!$/)) {
      const inner = term();
      return (property) => !inner(property);
    }
    if (take(/^\($/)) {
      const inner = either();
      if (!take(/^\)$/)) throw unreadable();
      return inner;
    }
    const name = take(/^@?\w+$/)?.replace("@", "");
    const operator = take(/^([=!][=~]|[<>]=?)$/);
    const value = operator && take(/^[^()&|]/);
    if (!name || (operator && !value)) throw unreadable();
    return value ? comparison(name, operator, value) : (property) => isTrue(property(name));
  }
  function both(): Test {
    const tests = [term()];
    while (take(/^(&&|and)$/i)) tests.push(term());
    return (property) => tests.every((test) => test(property));
  }
  function either(): Test {
    const tests = [both()];
    while (take(/^(\|\||or)$/i)) tests.push(both());
    return (property) => tests.some((test) => test(property));
  }

  if (tokens.filter((token) => "(!".includes(token)).length > MAXIMUM_NESTING) throw unreadable();
  const whole = either();
  if (at < tokens.length) throw unreadable();
  return whole;
}
