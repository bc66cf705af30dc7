import { quoted } from "scanloom/sdk/plugin";
import { interner } from "../source.js";
import { SYNTAX_HINT, type Source } from "./source.js";

/** `word` is a plain identifier or a keyword; an escaped identifier is never a keyword. */
type TokenKind = "word" | "escaped" | "number" | "symbol" | "end";

/** Why a module cannot be read as a plain netlist. It matters only if the design uses the module. */
export class Flaw {
  constructor(
    readonly message: string,
    readonly offset: number,
    /** `behaviour` is valid Verilog that synthesis can turn into a netlist. */
    readonly code:
      "behaviour" | "verilog-syntax" | "unsupported-verilog" | "duplicate-name" = "verilog-syntax",
    readonly hint = SYNTAX_HINT,
  ) {}
}

const [SPACE, QUOTE, APOSTROPHE, OPEN, STAR, SLASH, BACKSLASH, DOLLAR] = Buffer.from(` "'(*/\\$`);
const [ZERO, NINE] = Buffer.from("09");
const IN_WORD = Uint8Array.from(
  { length: 128 },
  (_, code) => +/[\w$]/.test(String.fromCharCode(code)),
);
const NUMBER = /(?:\d[\d_]*\s*)?'[sS]?[bBoOdDhH]\s*[\da-fA-FxXzZ?_]+|'[01xXzZ]|\d[\d_]*(?:\.\d+)?/y;
const STRING = /"(?:[^"\\\n]|\\[^])*"/y;
const ATTRIBUTE = /\(\*(?!\s*\))(?:"(?:[^"\\\n]|\\.)*"|[^"])*?\*\)/y;
/** Comments between which the text is for simulation only. */
const TRANSLATE_OFF = /\/[/*][ \t]*(?:synopsys|synthesis)[ \t]+translate_off\b/y;
const TRANSLATE_ON = /\/[/*][ \t]*(?:synopsys|synthesis)[ \t]+translate_on\b/g;
/** Where one of these stops the netlist grammar, the text is an expression and not a slip. */
const OPERATORS = /^[~!&|^?+\-*/%<>=$([']/;

export class Lexer {
  kind: TokenKind = "end";
  /** The token; an escaped name comes without its backslash. */
  text = "";
  start = 0;
  previousEnd = 0;
  private end = 0;
  private readonly intern = interner();
  private readonly input: string;

  constructor(readonly source: Source) {
    this.input = source.text;
    this.advance();
  }

  /** Whether the token is this keyword or symbol. */
  is(text: string): boolean {
    return this.text === text && this.kind !== "escaped";
  }

  isName(): boolean {
    return this.kind === "word" || this.kind === "escaped";
  }

  /** The token if it could be a keyword, or else "". */
  keyword(): string {
    return this.kind === "word" ? this.text : "";
  }

  accept(text: string): boolean {
    if (!this.is(text)) return false;
    this.advance();
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(`\`${text}\``);
  }

  name(): string {
    const { text } = this;
    if (!this.isName() || this.is("endmodule")) throw this.unexpected("a name");
    this.advance();
    return text;
  }

  /** A name that is likely to repeat. */
  commonName(): string {
    return this.intern(this.name());
  }

  unexpected(wanted: string): Flaw {
    const isOperator = this.kind === "symbol" && OPERATORS.test(this.text);
    const message = `expected ${wanted}, and found ${quoted(this.text)}.`;
    return new Flaw(message, this.start, isOperator ? "behaviour" : "verilog-syntax");
  }

  /** Skips a delay, or the parameter values of an instance. */
  skipDelay(): void {
    if (!this.accept("#")) return;
    let depth = 0;
    do {
      if (this.kind === "end" || this.is(";")) throw this.unexpected("`)`");
      depth += this.is("(") ? 1 : this.is(")") ? -1 : 0;
      this.advance();
    } while (depth > 0);
  }

  /** Goes back to a token that has been passed. */
  rewind(offset: number): void {
    this.end = offset;
    this.advance();
  }

  advance(): void {
    const { input } = this;
    const start = (this.start = this.skipSpace((this.previousEnd = this.end)));
    if (start >= input.length) return this.cut("end", start, start);
    const code = input.charCodeAt(start);
    let at = start + 1;
    if (code === BACKSLASH) {
      while (at < input.length && input.charCodeAt(at) > SPACE) at++;
      return at > start + 1 ? this.cut("escaped", start + 1, at) : this.cut("symbol", start, at);
    }
    if ((code >= ZERO && code <= NINE) || code === APOSTROPHE || code === QUOTE) {
      const pattern = code === QUOTE ? STRING : NUMBER;
      pattern.lastIndex = start;
      if (!pattern.test(input)) return this.cut("symbol", start, at);
      return this.cut(code === QUOTE ? "symbol" : "number", start, pattern.lastIndex);
    }
    if (code >= IN_WORD.length || IN_WORD[code] === 0) return this.cut("symbol", start, at);
    while (at < input.length && IN_WORD[input.charCodeAt(at)] === 1) at++;
    this.cut(code === DOLLAR ? "symbol" : "word", start, at);
  }

  private cut(kind: TokenKind, start: number, end: number): void {
    this.kind = kind;
    this.text = this.input.slice(start, end);
    this.end = end;
  }

  private turnsOffAt(offset: number): boolean {
    TRANSLATE_OFF.lastIndex = offset;
    return TRANSLATE_OFF.test(this.input);
  }

  private turnsOnAfter(offset: number): number {
    TRANSLATE_ON.lastIndex = offset;
    const match = TRANSLATE_ON.exec(this.input);
    if (match) return match.index;
    const message = "no `translate_on` follows this `translate_off`.";
    throw this.source.syntaxError(message, offset);
  }

  /** Passes white space, comments, attributes and text that is not for synthesis. */
  private skipSpace(from: number): number {
    const { input } = this;
    let at = from;
    while (at < input.length) {
      const code = input.charCodeAt(at);
      if (code <= SPACE) at++;
      else if (code !== SLASH && code !== OPEN) break;
      else if (code === SLASH && this.turnsOffAt(at)) at = this.turnsOnAfter(at);
      else if (code === SLASH && input.charCodeAt(at + 1) === SLASH) {
        at = input.indexOf("\n", at) + 1 || input.length;
      } else if (input.charCodeAt(at + 1) !== STAR) break;
      else if (code === SLASH) {
        const end = input.indexOf("*/", at + 2);
        if (end < 0) throw this.source.syntaxError("a comment is not closed.", at);
        at = end + 2;
      } else {
        ATTRIBUTE.lastIndex = at;
        if (!ATTRIBUTE.test(input)) break;
        at = ATTRIBUTE.lastIndex;
      }
    }
    return at;
  }
}
