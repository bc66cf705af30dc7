/** Tcl's commands for lists. */
import { counting, onTexts, readSwitches, taking } from "./arguments.js";
import { TclError } from "./errors.js";
import type { Handlers } from "./interpreter.js";
import { literalSource, matcherOf } from "./patterns.js";
import {
  checkLength,
  concatenated,
  integerOf,
  isHandle,
  joined,
  listOf,
  numberOf,
  positionOf,
  rangeOf,
  textOf,
  type Value,
} from "./values.js";

function elementAt(list: Value, index: Value): Value {
  const items = listOf(list);
  return items[positionOf(index, items.length)] ?? "";
}

function search(args: readonly Value[]): Value {
  const flags = "exact glob regexp nocase all inline not";
  const { options, rest } = readSwitches(args.slice(0, -2), "index", flags);
  counting(rest, 0, 0);
  const [items, wanted] = [listOf(args.at(-2)), args.at(-1)!];
  // The brackets of a bus bit's name are no pattern.
  const fits = matcherOf(textOf(wanted), isHandle(wanted) ? "exact" : "glob", options);
  const found = items.flatMap((item, position) => {
    const key = listOf(options.get("index")).reduce(elementAt, item);
    if (fits(textOf(key)) === options.has("not")) return [];
    return [options.has("inline") ? item : `${position}`];
  });
  return options.has("all") ? found : (found[0] ?? (options.has("inline") ? "" : "-1"));
}

function sort(args: readonly Value[]): Value {
  const flags = "ascii dictionary integer real increasing decreasing unique nocase";
  const { options, rest } = readSwitches(args.slice(0, -1), "index", flags);
  counting(rest, 0, 0);
  const keyOf = (item: Value): string | number => {
    const text = textOf(listOf(options.get("index")).reduce(elementAt, item));
    if (options.has("integer") || options.has("real")) return numberOf(text);
    if (!options.has("dictionary")) return options.has("nocase") ? text.toLowerCase() : text;
    return `${text.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(20, "0"))}\0${text}`;
  };
  const direction = options.has("decreasing") ? -1 : 1;
  return listOf(args.at(-1))
    .map((item) => ({ item, key: keyOf(item) }))
    .sort(
      (left, right) => direction * (Number(left.key > right.key) - Number(left.key < right.key)),
    )
    .filter(({ key }, at, all) => !options.has("unique") || key !== all[at + 1]?.key)
    .map(({ item }) => item);
}

export const LIST_COMMANDS: Handlers = {
  list: (args) => args,
  concat: concatenated,
  llength: taking(1, 1, ([list]) => `${listOf(list).length}`),
  lindex: taking(1, Infinity, ([list, ...indexes]) =>
    indexes.flatMap(listOf).reduce(elementAt, list),
  ),
  lrange: taking(3, 3, ([list, first, last]) => {
    const items = listOf(list);
    return items.slice(...rangeOf(first, last, items.length));
  }),
  lreplace: taking(3, Infinity, ([list, first, last, ...more]) => {
    const items = listOf(list);
    const [start, end] = rangeOf(first, last, items.length);
    return [...items.slice(0, start), ...more, ...items.slice(end)];
  }),
  linsert: taking(2, Infinity, ([list, index, ...more]) => {
    const items = listOf(list);
    const position = Math.max(0, positionOf(index, items.length + 1));
    return [...items.slice(0, position), ...more, ...items.slice(position)];
  }),
  lreverse: taking(1, 1, ([list]) => [...listOf(list)].reverse()),
  lrepeat: taking(1, Infinity, ([count, ...items]) => {
    const length = Number(integerOf(count)) * items.length;
    if (length < 0) throw new TclError("the count is negative");
    checkLength(length);
    return Array.from({ length }, (_, at) => items[at % items.length]);
  }),
  lsearch: taking(2, Infinity, search),
  lsort: taking(1, Infinity, sort),
  join: taking(1, 2, ([list, separator = " "]) =>
    joined(listOf(list).map(textOf), textOf(separator)),
  ),
  split: onTexts(1, 2, (text, separators = " \t\n\r") =>
    text === "" ? [] : text.split(new RegExp([...separators].map(literalSource).join("|"))),
  ),
};
