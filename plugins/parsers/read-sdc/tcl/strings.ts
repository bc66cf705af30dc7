/** Tcl's commands for text. */
import { quoted } from "scanloom/sdk/plugin";
import { counting, ensemble, onTexts, readSwitches, taking } from "./arguments.js";
import { TclError, Unsupported } from "./errors.js";
import type { Handler, Handlers } from "./interpreter.js";
import { literalSource, matcherOf, regularExpression } from "./patterns.js";
import {
  checkLength,
  integerOf,
  joined,
  numberOf,
  pairsOf,
  parseNumeric,
  positionOf,
  rangeOf,
  textOf,
  truthText,
  type Value,
} from "./values.js";
import type { Variables } from "./variables.js";

const RADIXES: Record<string, number> = { d: 10, i: 10, u: 10, x: 16, X: 16, o: 8, b: 2 };
const CLASSES = new Map<string, (text: string) => boolean>([
  ["integer", (text) => typeof parseNumeric(text) === "bigint"],
  ["double", (text) => parseNumeric(text) !== undefined],
  ["boolean", (text) => /^([01]|true|false|yes|no|on|off)$/i.test(text)],
  ["true", (text) => /^(1|true|yes|on)$/i.test(text)],
  ["false", (text) => /^(0|false|no|off)$/i.test(text)],
  ..."alpha alnum digit xdigit lower upper space"
    .split(" ")
    .map((name) => [name, matcherOf(`^[[:${name}:]]+$`, "regexp")] as const),
]);

/** As C rounds: JavaScript takes an exact half away from zero, and C to the even digit. */
function fixed(value: number, digits: number): string {
  const exact = value.toFixed(100);
  const end = exact.indexOf(".") + 1 + digits;
  const cut = exact.slice(0, end).replace(/\.$/, "");
  return /^50*$/.test(exact.slice(end)) && /[02468]$/.test(cut) ? cut : value.toFixed(digits);
}

function converted(type: string, value: Value, precision?: number): string {
  if (type === "s") return textOf(value).slice(0, precision);
  if (type === "c") return String.fromCharCode(numberOf(value));
  if (type in RADIXES) {
    const integer = "di".includes(type) ? integerOf(value) : BigInt.asUintN(64, integerOf(value));
    const digits = integer.toString(RADIXES[type]);
    const padded = digits.replace(/\w+/, (all) => all.padStart(precision ?? 0, "0"));
    return type === "X" ? padded.toUpperCase() : padded;
  }
  const [number, digits] = [numberOf(value), Math.min(precision ?? 6, 50)];
  if (type === "f") return fixed(number, digits);
  const scientific = (places: number): string =>
    number.toExponential(places).replace(/(?<=e[+-])\d$/, "0$&");
  if (type === "e") return scientific(digits);
  const places = Math.max(digits, 1) - 1;
  const exponent = Number(scientific(places).split("e")[1]);
  const text =
    exponent < -4 || exponent > places ? scientific(places) : fixed(number, places - exponent);
  return text.includes(".") ? text.replace(/\.?0*(?=e|$)/, "") : text;
}

function format([template, ...values]: readonly Value[]): string {
  const field = /%([-+0]*)(\d*)(?:\.(\d+))?l*([^]?)/g;
  return textOf(template).replace(field, (all, flags: string, width, precision, type: string) => {
    if (all === "%%") return "%";
    if (!/[scdiuxXobfeg]/.test(type))
      throw new Unsupported(`the field ${quoted(all)} is not known`);
    checkLength(Number(width) + Number(precision ?? 0));
    const [value] = counting(values.splice(0, 1), 1, 1);
    let text = converted(type, value, precision && Number(precision));
    if (flags.includes("+") && /[difeg]/.test(type)) text = text.replace(/^(?!-)/, "+");
    if (flags.includes("-")) return text.padEnd(Number(width));
    if (!flags.includes("0")) return text.padStart(Number(width));
    return text.replace(/^[+-]?/, (sign) => sign + "0".repeat(Math.max(0, width - text.length)));
  });
}

/** A command on two texts, before which `-nocase` may stand. */
function onPair(handler: (first: string, second: string) => Value): Handler {
  return taking(2, 3, (args) => {
    const { options, rest } = readSwitches(args.slice(0, -2), "", "nocase");
    counting(rest, 0, 0);
    const [first, second] = args.slice(-2).map(textOf);
    return options.size
      ? handler(first.toLowerCase(), second.toLowerCase())
      : handler(first, second);
  });
}

function trimming(ends: (run: string) => string): Handler {
  return onTexts(1, 2, (text, characters = " \t\n\r") => {
    const run = `[${literalSource(characters).replaceAll("-", "\\-")}]+`;
    return text.replace(new RegExp(ends(run), "g"), "");
  });
}

const STRING_COMMANDS: Handlers = {
  length: onTexts(1, 1, (text) => `${text.length}`),
  index: onTexts(2, 2, (text, index) => text[positionOf(index, text.length)] ?? ""),
  range: onTexts(3, 3, (text, first, last) => text.slice(...rangeOf(first, last, text.length))),
  first: onTexts(2, 3, (part, text, start = "0") => {
    return `${part ? text.indexOf(part, positionOf(start, text.length)) : -1}`;
  }),
  last: onTexts(2, 2, (part, text) => `${part ? text.lastIndexOf(part) : -1}`),
  equal: onPair((first, second) => truthText(first === second)),
  compare: onPair((first, second) => `${Number(first > second) - Number(first < second)}`),
  match: onPair((pattern, text) => truthText(matcherOf(pattern, "glob")(text))),
  map: taking(2, 2, ([mapping, text]) => {
    const pairs = pairsOf(mapping);
    const keys = [...pairs.keys()].filter(Boolean).map(literalSource);
    const any = new RegExp(keys.join("|") || "[]", "g");
    return textOf(text).replace(any, (key) => textOf(pairs.get(key)));
  }),
  tolower: onTexts(1, 1, (text) => text.toLowerCase()),
  toupper: onTexts(1, 1, (text) => text.toUpperCase()),
  reverse: onTexts(1, 1, (text) => [...text].reverse().join("")),
  trim: trimming((run) => `^${run}|${run}$`),
  trimleft: trimming((run) => `^${run}`),
  trimright: trimming((run) => `${run}$`),
  cat: (args) => joined(args.map(textOf)),
  repeat: onTexts(2, 2, (text, count) => {
    const times = Math.max(0, Number(integerOf(count)));
    checkLength(times * text.length);
    return text.repeat(times);
  }),
  is: taking(2, 3, ([name, ...args]) => {
    const belongs = CLASSES.get(textOf(name));
    if (!belongs) throw new Unsupported(`the class ${quoted(textOf(name))} is not known`);
    const strict = readSwitches(args.slice(0, -1), "", "strict").options.size > 0;
    const text = textOf(args.at(-1));
    return truthText(text === "" ? !strict : belongs(text));
  }),
};

export function stringCommands(variables: Variables): Handlers {
  return {
    string: ensemble("string", STRING_COMMANDS),
    format: taking(1, Infinity, format),
    regexp(args) {
      const { options, rest } = readSwitches(args, "", "nocase all inline");
      const [pattern, text, ...names] = counting(rest, 2, Infinity).map(textOf);
      if (options.has("inline") && names.length > 0) throw new TclError("`-inline` sets nothing");
      const all = [
        ...text.matchAll(regularExpression(pattern, options.has("nocase") ? "gi" : "g")),
      ];
      const matches = options.has("all") ? all : all.slice(0, 1);
      if (options.has("inline")) return matches.flatMap((match) => match.map((part) => part ?? ""));
      const last = matches.at(-1);
      if (last) names.forEach((name, group) => variables.set(name, last[group] ?? ""));
      return `${matches.length}`;
    },
    regsub(args) {
      const { options, rest } = readSwitches(args, "", "nocase all");
      const [pattern, text, replacement, name] = counting(rest, 3, 4).map(textOf);
      const flags = (options.has("all") ? "g" : "") + (options.has("nocase") ? "i" : "");
      let count = 0;
      const result = text.replace(regularExpression(pattern, flags), (...found) => {
        count++;
        // The offset and the whole text follow the groups.
        const groups: (string | undefined)[] = found.slice(0, -2);
        return replacement.replace(/&|\\([\d&\\])/g, (_, mark: string = "0") =>
          /\d/.test(mark) ? (groups[Number(mark)] ?? "") : mark,
        );
      });
      if (name === undefined) return result;
      variables.set(name, result);
      return `${count}`;
    },
  };
}
