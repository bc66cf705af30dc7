/** Splits Tcl into commands and words, without giving them any meaning. */

export type Part =
  | string
  | { readonly kind: "variable"; readonly name: Word }
  | { readonly kind: "script"; readonly commands: readonly Command[] };

export type Word = readonly Part[];

export interface Command {
  readonly words: readonly Word[];
  readonly line: number;
}

export class TclSyntaxError extends Error {
  constructor(
    message: string,
    readonly line: number,
  ) {
    super(message);
  }
}

export const MAXIMUM_NESTING = 64;
const SPACE = /(?:[^\S\n]|\\[ \t]*\n)*/y;
const COMMENT = /#(?:[^\\\n]|\\[^]?)*/y;
const VARIABLE = /\$(?:\{([^}]*)\}|((?:\w|::)+))/y;
const PLAIN = /[^\s;"$[\]\\)]+/y;
/** Timing tools let a bus index stand unquoted, where Tcl itself would see a command. */
const BUS_INDEX = /\[[\d*?:]+\]/y;

export class TclReader {
  at = 0;
  private counted = 0;
  private depth = 0;

  constructor(
    readonly text: string,
    private line = 1,
  ) {}

  /** Reads commands to the end of the text, or of the brackets that `nested` says are open. */
  readScript(nested = false): Command[] {
    const { text } = this;
    const commands: Command[] = [];
    const start = this.currentLine();
    let [words, line]: [Word[], number] = [[], start];
    for (;;) {
      this.match(SPACE);
      const next = text[this.at];
      if (next === undefined && nested) throw new TclSyntaxError("a `[` is not closed.", start);
      const closes = next === undefined || (nested && next === "]");
      if (closes || next === "\n" || next === ";") {
        if (words.length > 0) commands.push({ words, line });
        words = [];
        this.at++;
        if (closes) return commands;
      } else if (words.length > 0 || !this.match(COMMENT)) {
        if (words.length === 0) line = this.currentLine();
        words.push(this.readGroup() ?? this.readParts(nested ? /[\s;\]]/ : /[\s;]/));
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
      if (this.at++ >= text.length) throw new TclSyntaxError('a `"` is not closed.', line);
      return parts;
    }
    if (text[start] !== "{") return undefined;
    for (let depth = 0; this.at < text.length;) {
      const character = text[this.at++];
      if (character === "\\") this.at++;
      depth += character === "{" ? 1 : character === "}" ? -1 : 0;
      if (depth === 0) return [text.slice(start + 1, this.at - 1)];
    }
    throw new TclSyntaxError("a `{` is not closed.", line);
  }

  /** A `$variable` or a `[command]`, if one starts here. */
  readSubstitution(): Part | undefined {
    if (++this.depth > MAXIMUM_NESTING) {
      const message = `brackets nest more than ${MAXIMUM_NESTING} deep.`;
      throw new TclSyntaxError(message, this.currentLine());
    }
    let part: Part | undefined = this.match(BUS_INDEX)?.[0];
    const variable = part ? undefined : this.match(VARIABLE);
    if (variable) {
      const element =
        variable[2] && this.text[this.at] === "(" ? [...this.readParts(/[)\n]/), ")"] : [];
      if (element.length > 0 && this.text[this.at++] !== ")") {
        throw new TclSyntaxError("a `(` is not closed.", this.currentLine());
      }
      part = { kind: "variable", name: [variable[1] ?? variable[2], ...element] };
    } else if (!part && this.text[this.at] === "[") {
      this.at++;
      part = { kind: "script", commands: this.readScript(true) };
    }
    this.depth--;
    return part;
  }

  match(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text) ?? undefined;
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  private readParts(end: RegExp): Part[] {
    const { text } = this;
    const parts: Part[] = [];
    while (this.at < text.length && !end.test(text[this.at])) {
      if (text[this.at] !== "\\") {
        parts.push(this.match(PLAIN)?.[0] ?? this.readSubstitution() ?? text[this.at++]);
        continue;
      }
      const continues = /^\\[ \t]*\n/.test(text.slice(this.at, this.at + 80));
      if (continues && end.test(" ")) break;
      parts.push(text[this.at + 1] ?? "");
      this.at += 2;
    }
    return parts;
  }

  private currentLine(): number {
    for (; this.counted < this.at; this.counted++)
      if (this.text[this.counted] === "\n") this.line++;
    return this.line;
  }
}
