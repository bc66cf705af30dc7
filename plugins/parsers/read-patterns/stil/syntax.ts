/** STIL (IEEE 1450) as a tree of statements. */
import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { InputFile } from "scanloom/sdk/plugin";
import { lineAt } from "../../source.js";

const MAXIMUM_DEPTH = 64;
const MAXIMUM_INCLUDES = 10_000;

export type OpenFile = (path: string) => InputFile;

/** Where something starts in a file's text. */
interface Place {
  readonly file: InputFile;
  readonly offset: number;
}

/** Words up to a `;` or a block. Quoted words keep their quotes. */
export interface Statement extends Place {
  readonly words: readonly string[];
  readonly label?: string;
  readonly block: readonly Statement[];
}

export function unquote(word = ""): string {
  return word.startsWith('"') ? word.slice(1, -1) : word;
}

export class StilSource {
  readonly statements: readonly Statement[];
  /** The absolute paths of the files that it includes. */
  readonly included = new Set<string>();
  private includeCount = 0;

  constructor(
    private readonly file: InputFile,
    private readonly open: OpenFile = (path) => new InputFile(path),
  ) {
    this.statements = this.parse(file, [resolve(file.path)], 0);
  }

  /** The top-level statements of one kind. */
  blocks(keyword: string): Statement[] {
    return this.statements.filter(({ words }) => words[0] === keyword);
  }

  fail(
    at: Place | undefined,
    message: string,
    hint = "Check that the STIL file is complete and unchanged.",
    code = "bad-stil",
  ): never {
    const { file, offset } = at ?? { file: this.file, offset: 0 };
    throw file.error(code, message, lineAt(file.text(), offset), hint);
  }

  unsupported(at: Statement, what: string): never {
    const hint = "Have the tool that wrote the file write plain serial patterns without it.";
    this.fail(at, `${what} is not supported.`, hint, "unsupported-stil");
  }

  /**
   * The statements that an `Include` stands for. `chain` has the files that lead to it. Top-level
   * blocks that several files include count once.
   */
  private include(statement: Statement, chain: readonly string[], depth: number): Statement[] {
    const name = unquote(statement.words[1]);
    const plain = isAbsolute(name) ? name : join(dirname(statement.file.path), name);
    const path = name && [plain, `${plain}.gz`].find((each) => existsSync(each));
    if (!path) {
      const hint = "Its path counts from the folder of the file that includes it.";
      this.fail(statement, `the included file \`${name}\` does not exist.`, hint, "missing-file");
    }
    if (chain.includes(resolve(path)) || chain.length > MAXIMUM_DEPTH)
      this.fail(statement, `\`${name}\` includes itself.`, "Remove this `Include`.");
    if (++this.includeCount > MAXIMUM_INCLUDES)
      this.unsupported(statement, `Including over ${MAXIMUM_INCLUDES} files`);
    if (depth === 0 && this.included.has(resolve(path))) return [];
    this.included.add(resolve(path));
    const statements = this.parse(this.open(path), [...chain, resolve(path)], depth);
    return statements.filter(({ words }) => words[0] !== "STIL");
  }

  /** `depth` counts the blocks around the file's `Include`. */
  private parse(file: InputFile, chain: readonly string[], depth: number): Statement[] {
    const text = file.text();
    const fail = (offset: number, message: string, hint?: string): never =>
      this.fail({ file, offset }, message, hint);
    /** The offset just past `closer`. */
    const past = (closer: string, offset: number, from: number): number => {
      const end = text.indexOf(closer, from);
      if (end < 0) fail(offset, `\`${closer}\` is missing.`, "Check that the file is complete.");
      return end + closer.length;
    };
    const token = /\s*(\/\/|\/\*|Ann\s*\{\*|[{};=:"'/]|\\[jw]|\\?[^\s{};=:"'\\/]+|\S)/y;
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
        token.lastIndex = past(word === "/*" ? "*/" : "*}", offset, after);
      } else if (word === '"' || word === "'") {
        token.lastIndex = past(word, offset, after);
        // A name inside an expression may hold an apostrophe.
        while (word === "'" && text.slice(after, token.lastIndex).split('"').length % 2 === 0) {
          token.lastIndex = past("'", offset, past('"', offset, token.lastIndex));
        }
        words.push(text.slice(offset, token.lastIndex));
      } else if (word === ":" && words.length === 1) {
        label = unquote(words.pop());
      } else if (word === ";" || word === "{") {
        const block: Statement[] = [];
        const statement = { words, label, block, file, offset: start };
        if (words[0] === "Include" && words[1]?.startsWith('"')) {
          for (const each of this.include(statement, chain, depth + open.length - 1))
            open.at(-1)!.push(each);
        } else if (words.length > 0 || word === "{") open.at(-1)!.push(statement);
        [words, label] = [[], undefined];
        if (word === "{" && depth + open.push(block) > MAXIMUM_DEPTH) {
          fail(offset, `blocks are nested over ${MAXIMUM_DEPTH} deep.`);
        }
      } else if (word === "}") {
        if (words.length > 0) fail(offset, "a `;` is missing before `}`.");
        if (open.length === 1) fail(offset, "this `}` closes nothing.");
        open.pop();
      } else {
        words.push(word);
      }
    }
    if (open.length > 1 || words.length > 0) {
      fail(text.length, "the file ends too early.", "Check that it is complete.");
    }
    return open[0];
  }
}
