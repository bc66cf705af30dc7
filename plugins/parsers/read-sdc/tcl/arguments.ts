/** The shapes that the arguments of commands have. */
import { quoted } from "scanloom/sdk/plugin";
import { TclError, Unsupported } from "./errors.js";
import type { Handler, Handlers } from "./interpreter.js";
import { textOf, type Value } from "./values.js";

export interface Arguments {
  /** By name without the dash; a flag has an empty value. */
  readonly options: ReadonlyMap<string, Value>;
  readonly rest: readonly Value[];
}

/** `valued` and `flags` list option names. As in timing tools, a unique prefix stands for a name. */
export function readArguments(args: readonly Value[], valued: string, flags = ""): Arguments {
  return readOptions(args, valued, flags, false);
}

/** The same for Tcl's own commands, whose options all come first. */
export function readSwitches(args: readonly Value[], valued: string, flags = ""): Arguments {
  return readOptions(args, valued, flags, true);
}

function readOptions(
  args: readonly Value[],
  valued: string,
  flags: string,
  leading: boolean,
): Arguments {
  const takesValue = valued.split(" ");
  const names = [...takesValue, ...flags.split(" ")];
  const options = new Map<string, Value>();
  const rest: Value[] = [];
  for (let at = 0; at < args.length; at++) {
    const arg = args[at];
    if (typeof arg !== "string" || !/^-[a-z]/i.test(arg)) {
      if (leading) return { options, rest: args.slice(arg === "--" ? at + 1 : at) };
      rest.push(arg);
      continue;
    }
    const written = arg.slice(1);
    const matches = names.includes(written)
      ? [written]
      : names.filter((name) => name.startsWith(written));
    if (matches.length !== 1) throw new Unsupported(`the option ${quoted(arg)} is not known`);
    options.set(matches[0], takesValue.includes(matches[0]) ? (args[++at] ?? "") : "");
  }
  return { options, rest };
}

export function counting(args: readonly Value[], least: number, most: number): readonly Value[] {
  if (args.length < least) throw new TclError("an argument is missing");
  if (args.length > most) throw new Unsupported(`${quoted(textOf(args[most]))} is not expected`);
  return args;
}

/** A command with a number of arguments in this range. */
export function taking(least: number, most: number, handler: Handler): Handler {
  return (args) => handler(counting(args, least, most));
}

/** The same, for one that takes them all as text. */
export function onTexts(
  least: number,
  most: number,
  handler: (...texts: string[]) => Value | void,
): Handler {
  return taking(least, most, (args) => handler(...args.map((arg) => textOf(arg))));
}

/** A command whose first argument says what it does. */
export function ensemble(name: string, members: Handlers): Handler {
  return ([member, ...args]) => {
    if (Object.hasOwn(members, textOf(member))) return members[textOf(member)](args);
    throw new Unsupported(`the command ${quoted(`${name} ${textOf(member)}`)} is not known`);
  };
}
