/** STIL (IEEE 1450) as a tree of statements. */
import type { InputFile } from "scanloom/sdk/plugin";
import { lineAt } from "../../source.js";

const MAXIMUM_DEPTH = 64;

/** Words up to a `;` or a block. Quoted words keep their quotes. */
export interface Statement {
  readonly words: readonly string[];
  readonly label?: string;
  readonly block: readonly Statement[];
  /** Where it starts in the text. */
  readonly offset: number;
}

export function unquote(word = ""): string {
  return word.startsWith('"') ? word.slice(1, -1) : word;
}

export class StilSource {
  readonly statements: readonly Statement[];
  private readonly text: string;

  constructor(private readonly file: InputFile) {
    this.text = file.text();
    this.statements = this.parse();
  }

  fail(
    at: { offset: number } | undefined,
    message: string,
    hint = "Check that the STIL file is complete and unchanged.",
    code = "bad-stil",
  ): never {
    throw this.file.error(code, message, lineAt(this.text, at?.offset ?? 0), hint);
  }

  unsupported(at: Statement, what: string): never {
    const hint = "Have the tool that wrote the file write plain serial patterns without it.";
    this.fail(at, `${what} is not supported.`, hint, "unsupported-stil");
  }

  /** The offset just past `closer`. */
  private past(closer: string, offset: number, from: number): number {
    const end = this.text.indexOf(closer, from);
    if (end < 0)
      this.fail({ offset }, `\`${closer}\` is missing.`, "Check that the file is complete.");
    return end + closer.length;
  }

  private parse(): Statement[] {
    const { text } = this;
    const token = /\s*(\/\/|\/\*|Ann\s*\{\*|[{};=:"'/]|\\?[^\s{};=:"'\\/]+|\S)/y;
    const open: Statement[][] = [[]];
    let words: string[] = [];
    let label: string | undefined;
    let start = 0;
    for (let match = token.exec(text); match; match = token.exec(text)) {
      const word = match[1];
      const after = token.lastIndex;
      const offset = after - word.length;
      if (words.length === 0) start = offset;
      if (word === "//") {
        token.lastIndex = text.indexOf("\n", after) + 1 || text.length;
      } else if (word === "/*" || word.endsWith("{*")) {
        token.lastIndex = this.past(word === "/*" ? "*/" : "*}", offset, after);
      } else if (word === '"' || word === "'") {
        token.lastIndex = this.past(word, offset, after);
        // A name inside an expression may hold an apostrophe.
        while (word === "'" && text.slice(after, token.lastIndex).split('"').length % 2 === 0) {
          token.lastIndex = this.past("'", offset, this.past('"', offset, token.lastIndex));
        }
        words.push(text.slice(offset, token.lastIndex));
      } else if (word === ":" && words.length === 1) {
        label = unquote(words.pop());
      } else if (word === ";" || word === "{") {
        const block: Statement[] = [];
        if (words.length > 0 || word === "{")
          open.at(-1)!.push({ words, label, block, offset: start });
        [words, label] = [[], undefined];
        if (word === "{" && open.push(block) > MAXIMUM_DEPTH) {
          this.fail({ offset }, `blocks are nested over ${MAXIMUM_DEPTH} deep.`);
        }
      } else if (word === "}") {
        if (words.length > 0) this.fail({ offset }, "a `;` is missing before `}`.");
        if (open.length === 1) this.fail({ offset }, "this `}` closes nothing.");
        open.pop();
      } else {
        words.push(word);
      }
    }
    if (open.length > 1 || words.length > 0) {
      this.fail({ offset: text.length }, "the file ends too early.", "Check that it is complete.");
    }
    return open[0];
  }
}
