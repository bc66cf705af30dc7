/**
 * The files of `$readmemh` and `$readmemb`. Yosys works in a folder of its own, and a file's name
 * may come from a parameter, so each call is made to look its name up among the copies.
 */
import type { InputFile } from "scanloom/sdk/plugin";
import { Tokens } from "./tokens.js";

/** Yosys stops reading at a memory's last word, even if lower addresses follow. */
function inAddressOrder(text: string): string {
  const [start, ...blocks] = text.replace(/\/\/.*|\/\*[^]*?\*\//g, " ").split("@");
  const words = new Map<number, string>();
  for (const block of blocks) {
    const [address, ...values] = block.trim().split(/\s+/);
    if (!/^[\da-f]+$/i.test(address)) return text;
    values.forEach((value, step) => words.set(parseInt(address, 16) + step, value));
  }
  const lines = [...words]
    .sort(([left], [right]) => left - right)
    .map(([address, value]) =>
      words.has(address - 1) ? value : `@${address.toString(16)} ${value}`,
    );
  return [start, ...lines, ""].join("\n");
}

export class MemoryFiles {
  /** The content of each copy, by its name in Yosys' folder. */
  readonly copies: Record<string, string> = {};
  private readonly copyOf = new Map<string, string>();

  /** `find` opens the file that the text names at an offset, if there is one. */
  constructor(text: string, find: (name: string, offset: number) => InputFile | undefined) {
    if (!text.includes("$readmem")) return;
    const tokens = new Tokens(text);
    for (let at = 0; at < tokens.length; at++) {
      const name = /^"(.+)"$/.exec(tokens.at(at))?.[1];
      if (name) this.add(name, () => find(name, tokens.offset(at)));
    }
  }

  /** Whether the name is a new one, and that of a file. */
  add(name: string, open: () => InputFile | undefined): boolean {
    const file = this.copyOf.has(name) ? undefined : open();
    if (!file) return false;
    const copy = `memory${this.copyOf.size}`;
    this.copyOf.set(name, copy);
    this.copies[copy] = inAddressOrder(file.text());
    return true;
  }

  redirected(text: string): string {
    if (this.copyOf.size === 0) return text;
    const tokens = new Tokens(text);
    for (let at = 0; at < tokens.length; at++) {
      if (!/^\$readmem[hb]$/.test(tokens.at(at))) continue;
      const name = tokens.slice(at + 2, tokens.find(at + 2, ",", ")"));
      const choices = Array.from(
        this.copyOf,
        ([written, copy]) => `(${name}) == "${written}" ? "${copy}" :`,
      );
      tokens.replace(at + 2, at + 2, choices.join(" "));
    }
    return tokens.edited();
  }
}
