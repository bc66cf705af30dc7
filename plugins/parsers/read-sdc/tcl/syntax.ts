/** Splits Tcl into commands and words, without giving them any meaning. */
import { Fatal, type Place } from "./errors.js";

export type Part =
  | string
  | { readonly kind: "variable"; readonly name: readonly Part[] }
  | { readonly kind: "script"; readonly commands: readonly Command[] };

export interface Word {
  readonly parts: readonly Part[];
  readonly line: number;
  /** What stands between its braces, with continued lines still apart. */
  readonly braced?: string;
  /** It starts with `{*}`. */
  readonly expands?: boolean;
}

export interface Command extends Place {
  readonly words: readonly Word[];
}

export const MAXIMUM_NESTING = 64;
export const ESCAPE = /\\(?:x[\da-fA-F]{1,2}|u[\da-fA-F]{1,4}|[0-3]?[0-7]{1,2}|\n[ \t]*|[^]|$)/g;
const ESCAPE_HERE = new RegExp(ESCAPE, "y");
const CONTROLS = new Map([..."abfnrtv"].map((letter, at) => [letter, "\x07\b\f\n\r\t\v"[at]]));
const SPACE = /(?:[^\S\n]|\\[ \t]*\n)*/y;
const CONTINUATION = /\\[ \t]*\n/y;
const COMMENT = /#(?:[^\\\n]|\\[^]?)*/y;
const EXPANSION = /\{\*\}(?=[^\s;\]])/y;
const VARIABLE = /\$(?:\{([^}]*)\}|((?:\w|::)+))/y;
const PLAIN = /[^\s;"$[\]\\)]+/y;

/** The character that a match of `ESCAPE` stands for. */
export function unescaped(escape: string): string {
  const code = escape.slice(1);
  if (/^[xu]./.test(code)) return String.fromCharCode(parseInt(code.slice(1), 16));
  if (/^[0-7]/.test(code)) return String.fromCharCode(parseInt(code, 8));
  return code.startsWith("\n") ? " " : (CONTROLS.get(code) ?? (code || "\\"));
}

/** The offset after the brace that closes the one at `start`, or -1. */
export function bracesEnd(text: string, start: number): number {
  for (let at = start, depth = 0; at < text.length;) {
    const character = text[at++];
    if (character === "\\") at++;
    depth += character === "{" ? 1 : character === "}" ? -1 : 0;
    if (depth === 0) return at;
  }
  return -1;
}

export class TclReader {
  private at = 0;
  private counted = 0;
  private depth = 0;
  private line: number;

  constructor(
    private readonly text: string,
    private readonly start: Place,
  ) {
    this.line = start.line;
  }

  /** Reads commands to the end of the text, or of the brackets that `nested` says are open. */
  readScript(nested = false): Command[] {
    const commands: Command[] = [];
    const opened = this.currentLine();
    let words: Word[] = [];
    for (;;) {
      this.match(SPACE);
      const next = this.text[this.at];
      if (next === undefined && nested) throw this.error("a `[` is not closed.", opened);
      const closes = next === undefined || (nested && next === "]");
      if (closes || next === "\n" || next === ";") {
        if (words.length > 0) commands.push({ words, file: this.start.file, line: words[0].line });
        words = [];
        this.at++;
        if (closes) return commands;
      } else if (words.length > 0 || !this.match(COMMENT)) {
        const expands = this.match(EXPANSION);
        const word = this.readGroup() ?? {
          line: this.currentLine(),
          parts: this.readParts(nested ? /[\s;\]]/ : /[\s;]/),
        };
        words.push(expands ? { ...word, expands: true } : word);
      }
    }
  }

  /** A word in braces or quotes, if one starts here. */
  readGroup(): Word | undefined {
    const { text, at: start } = this;
    const line = this.currentLine();
    if (text[start] === '"') {
      this.at++;
      const parts = this.readParts(/"/);
      if (this.at++ >= text.length) throw this.error('a `"` is not closed.', line);
      return { parts, line };
    }
    if (text[start] !== "{") return undefined;
    this.at = bracesEnd(text, start);
    if (this.at < 0) throw this.error("a `{` is not closed.", line);
    const braced = text.slice(start + 1, this.at - 1);
    const joined = braced.replace(/\\(?:\\|[ \t]*(\n)[ \t]*)/g, (all, end) => (end ? " " : all));
    return { parts: [joined], line, braced };
  }

  /** A `$variable` or a `[command]`, if one starts here. */
  readSubstitution(): Part | undefined {
    if (++this.depth > MAXIMUM_NESTING)
      throw this.error(`brackets nest more than ${MAXIMUM_NESTING} deep.`);
    let part: Part | undefined;
    const variable = this.match(VARIABLE);
    if (variable) {
      const element =
        variable[2] && this.text[this.at] === "(" ? [...this.readParts(/[)\n]/), ")"] : [];
      if (element.length > 0 && this.text[this.at++] !== ")")
        throw this.error("a `(` is not closed.");
      part = { kind: "variable", name: [variable[1] ?? variable[2], ...element] };
    } else if (this.text[this.at] === "[") {
      this.at++;
      part = { kind: "script", commands: this.readScript(true) };
    }
    this.depth--;
    return part;
  }

  /** Text and substitutions, up to a character that fits `end`. */
  readParts(end?: RegExp): Part[] {
    const { text } = this;
    const parts: Part[] = [];
    while (this.at < text.length && !end?.test(text[this.at])) {
      if (text[this.at] !== "\\")
        parts.push(this.match(PLAIN)?.[0] ?? this.readSubstitution() ?? text[this.at++]);
      else if (end?.test(" ") && this.match(CONTINUATION)) break;
      else parts.push(unescaped(this.match(ESCAPE_HERE)![0]));
    }
    return parts;
  }

  match(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text) ?? undefined;
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  private error(message: string, line = this.currentLine()): Fatal {
    return new Fatal(message, { file: this.start.file, line });
  }

  private currentLine(): number {
    for (; this.counted < this.at; this.counted++)
      if (this.text[this.counted] === "\n") this.line++;
    return this.line;
  }
}
