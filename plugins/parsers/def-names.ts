import type { Layout } from "scanloom/sdk/layout";
import type { WordScanner } from "./word-scanner.js";

/** A name as the netlist spells it: no escapes, `/` between levels and square brackets. */
export function plainDefName(
  name: string,
  { divider, busBrackets }: Pick<Layout, "divider" | "busBrackets">,
): string {
  if (divider === "/" && busBrackets === "[]")
    return name.includes("\\") ? name.replace(/\\(.)/g, "$1") : name;
  return name.replace(
    /\\?./g,
    (part) => part[1] ?? "/[]"[(divider + busBrackets).indexOf(part)] ?? part,
  );
}

/** The value of DIVIDERCHAR or BUSBITCHARS. */
export function readCharacters(words: WordScanner, count: number): string {
  const value = words.word.replaceAll('"', "");
  if (value.length !== count)
    throw words.unexpected(count === 1 ? "one character" : "two characters");
  words.take();
  return value;
}
