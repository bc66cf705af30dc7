import { verilogName } from "scanloom/sdk/netlist";
import { Lexer } from "../lexer.js";
import { Source } from "../source.js";

interface Token {
  readonly kind: Lexer["kind"];
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const OPENING = /^[([{]$/;
const CLOSING = /^[)\]}]$/;

/** A text to be rewritten token by token. Every line keeps its number. */
export class Tokens {
  private readonly tokens: Token[] = [];
  private readonly edits: { start: number; end: number; text: string }[] = [];

  constructor(private readonly text: string) {
    const lexer = new Lexer(new Source(text, [{ offset: 0, file: "" }]));
    while (lexer.kind !== "end") {
      const { kind, text: word, start } = lexer;
      lexer.advance();
      this.tokens.push({ kind, text: word, start, end: lexer.previousEnd });
    }
  }

  get length(): number {
    return this.tokens.length;
  }

  /** The token as written, or "" beyond the ends. */
  at(index: number): string {
    const token = this.tokens[index];
    return token?.kind === "escaped" ? `\\${token.text} ` : (token?.text ?? "");
  }

  /** The identifier at this place, or "" for anything else. */
  name(index: number): string {
    const { kind, text = "" } = this.tokens[index] ?? {};
    return kind === "escaped" || (kind === "word" && verilogName(text) === text) ? text : "";
  }

  offset(index: number): number {
    return this.tokens[index]?.start ?? this.text.length;
  }

  /** The tokens from `from` up to `end`, on one line. */
  slice(from: number, end: number): string {
    return this.tokens
      .slice(from, end)
      .map(({ start }, step) => {
        const gap = step > 0 && start > this.tokens[from + step - 1].end;
        return (gap ? " " : "") + this.at(from + step);
      })
      .join("");
  }

  /** Whether `::` starts here. */
  isScope(index: number): boolean {
    return this.at(index) === ":" && this.text.startsWith("::", this.offset(index));
  }

  /** The place after a token, or after all that it opens if it is a bracket. */
  after(index: number): number {
    let [at, depth] = [index, 0];
    do {
      const word = this.at(at++);
      depth += OPENING.test(word) ? 1 : CLOSING.test(word) ? -1 : 0;
    } while (depth > 0 && at < this.length);
    return at;
  }

  /** The first of these tokens from `index` on that is in no further brackets, or the end. */
  find(index: number, ...words: string[]): number {
    let at = index;
    while (at < this.length && !words.includes(this.at(at))) at = this.after(at);
    return at;
  }

  /** The items between commas from `from` up to `end`, each as its first place and its end. */
  items(from: number, end: number): [number, number][] {
    const items: [number, number][] = [];
    let start = from;
    for (let at = from; at <= end; at = at < end ? Math.min(this.after(at), end) : end + 1) {
      if (at < end && this.at(at) !== ",") continue;
      items.push([start, at]);
      start = at + 1;
    }
    return items;
  }

  /** The items inside a bracket; none for the place -1. */
  listAt(bracket: number): [number, number][] {
    return bracket < 0 ? [] : this.items(bracket + 1, this.after(bracket) - 1);
  }

  /** The place of the name that an item of a declaration declares, or -1. */
  declaredAt([from, end]: readonly [number, number]): number {
    let found = -1;
    for (let at = from; at < end && this.at(at) !== "="; at = this.after(at))
      if (this.name(at)) found = at;
    return found;
  }

  /** Replaces the tokens from `from` up to `end`. With none, the text goes before `from`. */
  replace(from: number, end: number, text: string): void {
    const start = this.offset(from);
    const last = this.tokens[Math.min(end, this.length) - 1];
    this.edits.push({ start, end: end > from ? last.end : start, text });
  }

  /** The text with its edits. Of two that overlap, the earlier holds. */
  edited(): string {
    let [result, done] = ["", 0];
    for (const { start, end, text } of this.edits.sort((a, b) => a.start - b.start)) {
      if (start < done) continue;
      const breaks = this.text.slice(start, end).replace(/[^\n]+/g, "");
      result += `${this.text.slice(done, start)} ${text} ${breaks}`;
      done = end;
    }
    return result + this.text.slice(done);
  }
}

/** Where the parts of a module's header and its end stand. */
export interface ModuleSpan {
  readonly name: string;
  readonly nameAt: number;
  /** The opening brackets of its two lists, or -1. */
  readonly parametersAt: number;
  readonly portsAt: number;
  readonly bodyAt: number;
  readonly end: number;
}

export function moduleSpans(tokens: Tokens): ModuleSpan[] {
  const spans: ModuleSpan[] = [];
  for (let at = 0; at < tokens.length; at++) {
    if (!/^(macro)?module$/.test(tokens.at(at))) continue;
    const nameAt = at + (/^(automatic|static)$/.test(tokens.at(at + 1)) ? 2 : 1);
    at = nameAt + 1;
    while (tokens.at(at) === "import") at = tokens.find(at, ";") + 1;
    const parametersAt = tokens.at(at) === "#" ? at + 1 : -1;
    if (parametersAt >= 0) at = tokens.after(parametersAt);
    const portsAt = tokens.at(at) === "(" ? at : -1;
    const bodyAt = tokens.find(at, ";") + 1;
    while (at < tokens.length && tokens.at(at) !== "endmodule") at++;
    const name = tokens.name(nameAt) || tokens.at(nameAt);
    spans.push({ name, nameAt, parametersAt, portsAt, bodyAt, end: at });
  }
  return spans;
}
