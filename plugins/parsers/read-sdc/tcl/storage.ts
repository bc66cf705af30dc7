/** Tcl's commands for variables, arrays and dictionaries. */
import { quoted } from "scanloom/sdk/plugin";
import { ensemble, onTexts, readSwitches, taking } from "./arguments.js";
import { atLevel, eachOf } from "./control.js";
import { TclError } from "./errors.js";
import type { Handler, Handlers, Interpreter } from "./interpreter.js";
import { matcherOf } from "./patterns.js";
import {
  integerOf,
  joined,
  listOf,
  pairsOf,
  positionOf,
  textOf,
  truthText,
  type Value,
} from "./values.js";
import type { Variables } from "./variables.js";

/** A command that replaces the value of the variable that it names first. */
function updating(
  variables: Variables,
  least: number,
  update: (value: Value | undefined, args: readonly Value[]) => Value,
): Handler {
  return taking(least, Infinity, ([name, ...args]) =>
    variables.set(textOf(name), update(variables.read(textOf(name)).value, args)),
  );
}

function flattened(pairs: Iterable<[string, Value]>): Value[] {
  return [...pairs].flatMap((pair) => pair);
}

function lookUp([dictionary, ...keys]: readonly Value[]): Value | undefined {
  return keys.reduce<Value | undefined>(
    (inner, key) => pairsOf(inner).get(textOf(key)),
    dictionary,
  );
}

/** `path` is keys, and last the value to put there. */
function withEntry(dictionary: Value | undefined, [key, ...path]: readonly Value[]): Value {
  if (path.length === 0) return key;
  const pairs = pairsOf(dictionary);
  return flattened(pairs.set(textOf(key), withEntry(pairs.get(textOf(key)), path)));
}

/** The same with the indexes of nested lists. */
function withElement(list: Value | undefined, [index, ...path]: readonly Value[]): Value {
  if (path.length === 0) return index;
  const items = [...listOf(list)];
  const position = positionOf(index, items.length);
  if (position < 0 || position > items.length) throw new TclError("the index is out of range");
  items[position] = withElement(items[position], path);
  return items;
}

function dictionaryCommands(tcl: Interpreter): Handlers {
  return {
    create: (args) => flattened(pairsOf(args)),
    get: taking(1, Infinity, (args) => {
      const value = lookUp(args);
      if (value !== undefined) return value;
      throw new TclError(`the dictionary has no ${quoted(textOf(args.slice(1)))}`);
    }),
    exists: taking(2, Infinity, (args) => truthText(lookUp(args) !== undefined)),
    set: updating(tcl.variables, 3, withEntry),
    keys: taking(1, 1, ([dictionary]) => [...pairsOf(dictionary).keys()]),
    values: taking(1, 1, ([dictionary]) => [...pairsOf(dictionary).values()]),
    size: taking(1, 1, ([dictionary]) => `${pairsOf(dictionary).size}`),
    merge: (args) => flattened(pairsOf(args.flatMap(listOf))),
    for: taking(3, 3, ([names, dictionary, body]) =>
      eachOf(tcl, [names, flattened(pairsOf(dictionary)), body]),
    ),
  };
}

function arrayCommands(variables: Variables): Handlers {
  const entries = (name: string, pattern = "*"): [string, Value][] => {
    const fits = matcherOf(pattern, "glob");
    return variables.entries(name).filter(([key]) => fits(key));
  };
  return {
    set: taking(2, 2, ([name, list]) => {
      for (const [key, value] of pairsOf(list)) variables.set(`${textOf(name)}(${key})`, value);
    }),
    get: onTexts(1, 2, (name, pattern) => flattened(entries(name, pattern))),
    names: onTexts(1, 2, (name, pattern) => entries(name, pattern).map(([key]) => key)),
    size: onTexts(1, 1, (name) => `${entries(name).length}`),
    exists: onTexts(1, 1, (name) => truthText(entries(name).length > 0)),
    unset: onTexts(1, 2, (name, pattern) => {
      for (const [key] of entries(name, pattern)) variables.unset(`${name}(${key})`);
    }),
  };
}

export function storageCommands(tcl: Interpreter): Handlers {
  const { variables } = tcl;
  const tailOf = (name: string): string => name.replace(/^.*::/, "");
  const commandsLike = onTexts(1, 1, (pattern) => {
    const fits = matcherOf(pattern.replace(/^::/, ""), "glob");
    return [...tcl.handlers.keys()].map((name) => name.slice(2)).filter(fits);
  });
  return {
    set: taking(1, 2, ([name, value]) =>
      value === undefined ? variables.get(textOf(name)) : variables.set(textOf(name), value),
    ),
    unset(args) {
      for (const name of readSwitches(args, "", "nocomplain").rest) variables.unset(textOf(name));
    },
    incr: updating(variables, 1, (value = "0", [step = "1"]) => {
      return `${integerOf(value) + integerOf(step)}`;
    }),
    append: updating(variables, 1, (value, more) => joined([value, ...more].map(textOf))),
    lappend: updating(variables, 1, (value, more) => listOf(value).concat(more)),
    lset: updating(variables, 3, withElement),
    lassign: taking(1, Infinity, ([list, ...names]) => {
      const items = listOf(list);
      names.forEach((name, at) => variables.set(textOf(name), items[at] ?? ""));
      return items.slice(names.length);
    }),
    global(names) {
      for (const name of names.map(textOf))
        variables.link(tailOf(name), variables.find(name, variables.top));
    },
    variable(args) {
      for (let at = 0; at < args.length; at += 2) {
        const name = variables.qualify(textOf(args[at]), () => false);
        variables.link(tailOf(name), variables.find(name));
        if (at + 1 < args.length) variables.set(name, args[at + 1]);
      }
    },
    upvar(args) {
      const [frame, names] = atLevel(tcl, args);
      for (let at = 0; at < names.length; at += 2)
        variables.link(textOf(names[at + 1]), variables.find(textOf(names[at]), frame));
    },
    array: ensemble("array", arrayCommands(variables)),
    dict: ensemble("dict", dictionaryCommands(tcl)),
    info: ensemble("info", {
      exists: onTexts(1, 1, (name) =>
        truthText(variables.read(name).value !== undefined || variables.entries(name).length > 0),
      ),
      commands: commandsLike,
      procs: commandsLike,
      script: () => tcl.file,
    }),
  };
}
