/**
 * The language of `when`: names, quoted text, numbers, `true`, `false`, comparisons, `in`, `not`, `and`,
 * `or` and brackets. It is interpreted here and never handed to JavaScript.
 */
import { DftError, type SourceLocation } from "../errors.js";
import { didYouMean } from "../text.js";

const TOKEN = /\s*('[^']*'|"[^"]*"|[=!<>]=|[<>()]|-?\d+(?:\.\d+)?|[A-Za-z_][\w.-]*|\S)/g;
const MAXIMUM_TOKENS = 500;

/** The values in a list, or in a text with commas. */
export function itemsOf(value: unknown): string[] {
  return String(value)
    .split(",")
    .map((item) => item.trim());
}

const COMPARISONS = new Map<string, (left: unknown, right: unknown) => boolean>([
  ["==", (left, right) => left === right],
  ["!=", (left, right) => left !== right],
  ["in", (left, right) => itemsOf(right).includes(String(left))],
  ["<", (left, right) => Number(left) < Number(right)],
  ["<=", (left, right) => Number(left) <= Number(right)],
  [">", (left, right) => Number(left) > Number(right)],
  [">=", (left, right) => Number(left) >= Number(right)],
]);

function isTrue(value: unknown): boolean {
  return Array.isArray(value) ? value.length > 0 : Boolean(value);
}

/** Every operand is read, so a misspelled name is found whatever the values are. */
export function evaluateCondition(
  text: string,
  names: ReadonlyMap<string, unknown>,
  location: SourceLocation,
): boolean {
  const tokens = [...text.matchAll(TOKEN)].map((match) => match[1]);
  let position = 0;

  function fail(message: string): never {
    const hint = "Example: when: atpg and verify != 'none' and not inputs.def";
    throw new DftError("bad-condition", { message: `in \`when\`: ${message}`, hint, location });
  }
  function accept(token: string): boolean {
    if (tokens[position] !== token) return false;
    position++;
    return true;
  }
  function operand(): unknown {
    if (accept("(")) {
      const value = either();
      return accept(")") ? value : fail("a closing bracket is missing.");
    }
    const token = tokens[position++] ?? fail("the condition ends too early.");
    if (/^(['"]).*\1$/.test(token)) return token.slice(1, -1);
    if (/^-?\d/.test(token)) return Number(token);
    if (token === "true" || token === "false") return token === "true";
    if (names.has(token)) return names.get(token);
    return fail(`unknown name \`${token}\`${didYouMean(token, names.keys())}`);
  }
  function comparison(): unknown {
    if (accept("not")) return !isTrue(comparison());
    const left = operand();
    const compare = COMPARISONS.get(tokens[position]);
    if (!compare) return left;
    position++;
    return compare(left, operand());
  }
  function both(): unknown {
    let value = comparison();
    while (accept("and")) value = [value, comparison()].every(isTrue);
    return value;
  }
  function either(): unknown {
    let value = both();
    while (accept("or")) value = [value, both()].some(isTrue);
    return value;
  }

  if (tokens.length > MAXIMUM_TOKENS) fail("the condition is too long.");
  const value = either();
  if (position < tokens.length) fail(`unexpected \`${tokens[position]}\`.`);
  return isTrue(value);
}
