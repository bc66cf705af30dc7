import { DftError, didYouMean, listSome } from "scanloom/sdk/plugin";

/** The schema of an option that is a list of NAME=NUMBER. */
export const NUMBER_LIST = {
  type: "array",
  items: { type: "string", pattern: "^.+=\\d*\\.?\\d+$" },
  default: [],
} as const;

/** Reads such a list, whose names must be among `names`. */
export function parseNumberList<Name extends string>(
  option: string,
  entries: readonly string[],
  names: readonly Name[],
): Partial<Record<Name, number>> {
  const pairs = entries.map((entry) => {
    const name = entry.slice(0, entry.lastIndexOf("="));
    if (names.includes(name as Name)) return [name, Number(entry.slice(name.length + 1))];
    throw new DftError("bad-option", {
      message: `\`${option}\` cannot take \`${name}\`${didYouMean(name, names)}`,
      hint: `It takes ${listSome(names, 8)}.`,
    });
  });
  return Object.fromEntries(pairs) as Partial<Record<Name, number>>;
}

/** A table of defaults, with the numbers that such a list gives in their place. */
export function withEntries<Name extends string>(
  table: Record<Name, number>,
  option: string,
  entries: readonly string[],
): Record<Name, number> {
  return { ...table, ...parseNumberList(option, entries, Object.keys(table) as Name[]) };
}
