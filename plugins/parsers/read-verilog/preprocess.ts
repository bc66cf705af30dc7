/** Verilog's compiler directives. Line breaks are kept, so that errors point at the user's line. */
import { basename } from "node:path";
import { quoted, type InputFile } from "scanloom/sdk/plugin";
import { lineAt, withPlainSpaces } from "../source.js";
import { findNamedFile, type Sources } from "./file-list.js";
import { Source, type Segment } from "./source.js";

const MAXIMUM_NESTING = 64;
const MAXIMUM_EXPANSIONS = 2_000_000;
const MAXIMUM_INCLUDES = 10_000;
const MAXIMUM_CHARACTERS = 500 * 1024 * 1024;
/** Comments, strings and escaped names are matched only to be passed over. */
const DIRECTIVE = /\/\/[^\n]*|\/\*[^]*?(?:\*\/|$)|"(?:[^"\\\n]|\\.)*"|\\\S+|`(\w+)/g;
const NAME = /\s*(\w+)/y;
const DEFINITION = /[ \t]+(\w+)(?:\(([^)]*)\))?((?:[^\\\n]|\\\n?)*)/y;
const REST_OF_LINE = /[^\n]*/y;
const NOTHING = /(?:)/y;
/** Directives that do not bear on a netlist, with the arguments they take. */
const IGNORED: [RegExp, RegExp][] = [
  [/^timescale$/, /[ \t]*[\d.]+[ \t]*\w+[ \t]*\/[ \t]*[\d.]+[ \t]*\w+/y],
  [/^(default_nettype|default_decay_time|default_trireg_strength)$/, NAME],
  [/^(line|pragma|begin_keywords|uselib)$/, REST_OF_LINE],
  [/^(resetall|end_keywords|nounconnected_drive|delay_mode_\w+|(end)?protect)$/, NOTHING],
  [/^((no)?suppress_faults|(en|dis)able_portfaults)$/, NOTHING],
];

interface Macro {
  readonly parameters?: readonly string[];
  readonly body: string;
}

type Fail = (message: string, hint?: string) => never;

function lineBreaks(text: string): string {
  return text.replace(/[^\n]+/g, "");
}

function oneLine(text: string): string {
  return text
    .replace(DIRECTIVE, (part) => (part.startsWith("/") ? " " : part))
    .replace(/\\?\n/g, " ");
}

/** The arguments of a macro call whose bracket follows `start`, and the offset after them. */
function readArguments(text: string, start: number, fail: Fail): [string[], number] {
  const marks = /\/\/[^\n]*|"(?:[^"\\\n]|\\.)*"|[()[\]{},]/g;
  const values: string[] = [];
  let [from, depth] = [start, 0];
  marks.lastIndex = start;
  for (let mark = marks.exec(text); mark; mark = marks.exec(text)) {
    if (depth === 0 && (mark[0] !== "(" || text.slice(start, mark.index).trim() !== "")) break;
    if (depth === 1 && ",)".includes(mark[0]))
      values.push(oneLine(text.slice(from, mark.index)).trim());
    if (depth === 0 || (depth === 1 && mark[0] === ",")) from = marks.lastIndex;
    if ("([{".includes(mark[0])) depth++;
    else if (")]}".includes(mark[0]) && --depth === 0) return [values, marks.lastIndex];
  }
  return fail("a macro's arguments are missing or not closed.");
}

function fill({ parameters = [], body }: Macro, values: readonly string[]): string {
  const actual = new Map(
    parameters.map((parameter, index) => {
      const [name, preset = ""] = parameter.split("=");
      return [name.trim(), values[index] || preset];
    }),
  );
  const filled = body.replace(/``|`"|"(?:[^"\\]|\\.)*"|`?[\w$]+/g, (word) => {
    return word === "``" ? "" : word === '`"' ? '"' : (actual.get(word) ?? word);
  });
  return filled.trimStart();
}

class Preprocessor {
  private readonly macros = new Map<string, Macro>();
  private readonly pieces: string[] = [];
  private readonly segments: Segment[] = [];
  private readonly cellBounds: number[] = [];
  private length = 0;
  private expansions = 0;

  constructor(
    private readonly sources: Sources,
    private readonly open: (path: string) => InputFile,
  ) {
    for (const define of ["SYNTHESIS", ...sources.defines]) {
      const [name, ...value] = define.split("=");
      this.macros.set(name, { body: oneLine(value.join("=")) || "1" });
    }
  }

  addFile(file: InputFile, text: string, depth = 0): void {
    if (this.length > 0) this.emit("\n");
    this.segments.push({ offset: this.length, file: file.path, line: 1 });
    if (this.length + text.length > MAXIMUM_CHARACTERS) {
      throw file.error("file-too-large", "the Verilog files exceed the limit of 500 MB together.");
    }
    if (text.includes("`")) this.expand(file, text, depth, (offset) => lineAt(text, offset));
    else this.emit(text);
  }

  finish(): Source {
    return new Source(this.pieces.join(""), this.segments, this.cellBounds);
  }

  private emit(text: string): void {
    this.pieces.push(text);
    this.length += text.length;
  }

  private expand(
    file: InputFile,
    text: string,
    depth: number,
    lineOf: (at: number) => number,
  ): void {
    const directives = new RegExp(DIRECTIVE);
    /** For each open `ifdef: whether this branch counts, and whether a later one still can. */
    const branches: { active: boolean; pending: boolean }[] = [];
    const active = (): boolean => branches.at(-1)?.active ?? true;
    let [done, start] = [0, 0];
    const fail: Fail = (message, hint = "Check the file's compiler directives.") => {
      throw file.error("verilog-directive", message, lineOf(start), hint);
    };
    const take = (pattern: RegExp): RegExpExecArray => {
      pattern.lastIndex = done;
      const match =
        pattern.exec(text) ?? fail(`${quoted(text.slice(start + 1, done))} is incomplete.`);
      done = pattern.lastIndex;
      return match;
    };
    if (depth > MAXIMUM_NESTING) fail(`macros or includes nest more than ${MAXIMUM_NESTING} deep.`);
    for (let match = directives.exec(text); match; match = directives.exec(text)) {
      const word = match[1];
      if (word === undefined) continue;
      const before = text.slice(done, (start = match.index));
      this.emit(active() ? before : lineBreaks(before));
      done = directives.lastIndex;
      if (word === "ifdef" || word === "ifndef") {
        const holds = this.macros.has(take(NAME)[1]) === (word === "ifdef");
        branches.push({ active: active() && holds, pending: active() && !holds });
      } else if (word === "else" || word === "elsif" || word === "endif") {
        const { pending } = branches.pop() ?? fail(`\`${word}\` has no \`ifdef\`.`);
        const holds = word !== "elsif" || this.macros.has(take(NAME)[1]);
        if (word !== "endif")
          branches.push({ active: pending && holds, pending: pending && !holds });
      } else if (word === "define") {
        const [, name, parameters, body] = take(DEFINITION);
        const macro = { parameters: parameters?.split(","), body: oneLine(body) };
        if (active()) this.macros.set(name, macro);
      } else if (!active()) continue;
      else if (word === "undef") this.macros.delete(take(NAME)[1]);
      else if (word === "celldefine" || word === "endcelldefine") {
        const inside = this.cellBounds.length % 2 === 1;
        if (inside !== (word === "celldefine")) this.cellBounds.push(this.length);
      } else if (word === "include") {
        this.include(file, take(/[ \t]*"([^"\n\0]+)"/y)[1], depth, fail);
        this.emit("\n");
        this.segments.push({ offset: this.length, file: file.path, line: lineOf(start) });
      } else if (word === "__FILE__") this.emit(JSON.stringify(basename(file.path)));
      else if (word === "__LINE__") this.emit(`${lineOf(start)}`);
      else if (this.macros.has(word)) {
        const macro = this.macros.get(word)!;
        let values: string[] = [];
        if (macro.parameters) [values, done] = readArguments(text, done, fail);
        const body = fill(macro, values);
        if (
          ++this.expansions > MAXIMUM_EXPANSIONS ||
          this.length + body.length > MAXIMUM_CHARACTERS
        ) {
          fail(`the macro ${quoted(word)} expands beyond the limit.`);
        }
        this.expand(file, body, depth + 1, () => lineOf(start));
      } else {
        const ignored = IGNORED.find(([names]) => names.test(word));
        const hint = "Give the file that defines it, or name it in `defines`.";
        take(ignored?.[1] ?? fail(`the macro ${quoted(word)} is not defined.`, hint));
      }
      this.emit(lineBreaks(text.slice(start, done)));
      directives.lastIndex = done;
    }
    if (branches.length > 0) fail("the file ends before `endif`.");
    this.emit(text.slice(done));
  }

  private include(from: InputFile, name: string, depth: number, fail: Fail): void {
    const hint = "Put it beside the file that includes it, or name its folder in `includeDirs`.";
    const path =
      findNamedFile(name, from.path, this.sources) ??
      fail(`cannot find the included ${quoted(name)}.`, hint);
    if (this.segments.length > MAXIMUM_INCLUDES * 2 || depth >= MAXIMUM_NESTING) {
      fail(`${quoted(name)} is included without end.`);
    }
    const file = this.open(path);
    this.addFile(file, withPlainSpaces(file.text()), depth + 1);
  }
}

function holdsOnlyMacros(text: string): boolean {
  return (
    text
      .replace(
        /\/\/.*|\/\*[^]*?\*\/|`(?:define|undef|ifn?def|els(?:e|if)|endif|timescale)\b(?:[^\\\n]|\\\n?)*/g,
        "",
      )
      .trim() === ""
  );
}

/** Outside a list, files come in any order; so those that only hold macros go first, then packages. */
export function preprocess(sources: Sources, open: (path: string) => InputFile): Source {
  const preprocessor = new Preprocessor(sources, open);
  const texts = sources.files.map((file) => ({ file, text: withPlainSpaces(file.text()) }));
  const rank = ({ text }: { text: string }): number =>
    text.includes("endmodule") ? 2 : Number(text.includes("endpackage"));
  if (!sources.listed) texts.sort((left, right) => rank(left) - rank(right));
  const isPartOfAnother = (file: InputFile, text: string): boolean =>
    /^\.s?vh$/.test(file.extension) &&
    !holdsOnlyMacros(text) &&
    texts.some((other) => other.text.includes(`${basename(file.path)}"`));
  for (const { file, text } of texts) {
    if (!isPartOfAnother(file, text)) preprocessor.addFile(file, text);
  }
  return preprocessor.finish();
}
