import { quoted } from "scanloom/sdk/plugin";
import { Skip, type Value } from "./tcl-values.js";

export interface Arguments {
  /** By name without the dash; a flag has an empty value. */
  readonly options: ReadonlyMap<string, Value>;
  readonly rest: readonly Value[];
}

/** `valued` and `flags` list option names. As in timing tools, a unique prefix stands for a name. */
export function readArguments(args: readonly Value[], valued: string, flags = ""): Arguments {
  const takesValue = valued.split(" ");
  const names = [...takesValue, ...flags.split(" ")];
  const options = new Map<string, Value>();
  const rest: Value[] = [];
  for (let at = 0; at < args.length; at++) {
    const arg = args[at];
    if (typeof arg !== "string" || !/^-[a-z]/i.test(arg)) {
      rest.push(arg);
      continue;
    }
    const written = arg.slice(1);
    const matches = names.includes(written)
      ? [written]
      : names.filter((name) => name.startsWith(written));
    if (matches.length !== 1) throw new Skip(`the option ${quoted(arg)}`);
    options.set(matches[0], takesValue.includes(matches[0]) ? (args[++at] ?? "") : "");
  }
  return { options, rest };
}
