/** What the readers of DEF and SCANDEF share. */
import type { Layout } from "scanloom/sdk/layout";
import type { Warn } from "./source.js";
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

export function inClause(words: WordScanner): boolean {
  // A dash can only start the next entry, which a lost semicolon would otherwise swallow.
  if (words.word === "-") throw words.unexpected("`;`");
  return words.word !== "+" && words.word !== ";";
}

/** Reads a section from after its keyword. `read` starts after an entry's dash, and gets its offset. */
export function readEntries(
  words: WordScanner,
  keyword: string,
  warn: Warn,
  read: (offset: number) => void,
): void {
  const announced = words.number();
  words.expect(";");
  let count = 0;
  for (; !words.accept("END"); count++) {
    const { start } = words;
    if (!words.accept("-")) throw words.unexpected(`\`-\` or \`END ${keyword}\``);
    read(start);
  }
  words.expect(keyword);
  if (count !== announced)
    warn(`${words.file.path}: ${keyword} announces ${announced} entries and has ${count}.`);
}
