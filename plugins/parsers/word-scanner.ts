import { quoted, type DftError, type InputFile, type SourceLocation } from "scanloom/sdk/plugin";
import { interner, lineAt, withPlainSpaces } from "./source.js";

const [SPACE, QUOTE, HASH, SEMICOLON, BACKSLASH] = Buffer.from(' "#;\\');

/** The words of LEF, DEF and SCANDEF: set off by white space, with `#` comments and strings. */
export class WordScanner {
  /** The word that `take` returns next; empty at the end of the file. A string keeps its quotes. */
  word = "";
  start = 0;
  /** Where the word before this one ends. */
  previousEnd = 0;
  private end = 0;
  private readonly text: string;
  private readonly intern = interner();

  constructor(
    readonly file: InputFile,
    private readonly format: "LEF" | "DEF",
  ) {
    this.text = withPlainSpaces(file.text());
    this.advance();
  }

  /** The next word in upper case, for comparing with keywords. */
  get keyword(): string {
    return this.word.toUpperCase();
  }

  take(): string {
    const { word } = this;
    if (word === "") throw this.error("the file ends too early.");
    this.advance();
    return word;
  }

  at(keyword: string): boolean {
    const { word } = this;
    if (word === keyword) return true;
    return word.length === keyword.length && word.length > 1 && word.toUpperCase() === keyword;
  }

  /** Takes the next word if it is this keyword. */
  accept(keyword: string): boolean {
    if (!this.at(keyword)) return false;
    this.advance();
    return true;
  }

  expect(keyword: string): void {
    if (!this.accept(keyword)) throw this.unexpected(`\`${keyword}\``);
  }

  name(): string {
    if (this.word === ";" || this.word === "+" || this.word === ")")
      throw this.unexpected("a name");
    return this.take();
  }

  /** A name that is likely to repeat. */
  commonName(): string {
    return this.intern(this.name());
  }

  number(limit = Infinity): number {
    const value = Number(this.word);
    if (this.word === "" || !Number.isFinite(value)) throw this.unexpected("a number");
    if (Math.abs(value) > limit) throw this.unexpected(`a number within ±${limit}`);
    this.advance();
    return value;
  }

  /** Takes the rest of a statement with its semicolon, and returns the words before that. */
  statement(): string[] {
    const words: string[] = [];
    while (!this.accept(";")) words.push(this.take());
    return words;
  }

  /** Skips past `END` followed by the given word. */
  skipBlock(name: string): void {
    const { start } = this;
    const closing = name.toUpperCase();
    while (this.word !== "") {
      if (!this.accept("END")) this.advance();
      else if (this.word === name || this.at(closing)) return this.advance();
    }
    throw this.error(`the file ends before ${quoted(`END ${name}`)}.`, start);
  }

  /** Skips free text, in which quotes and `#` mean nothing, up to and with its semicolon. */
  skipFreeText(): void {
    const end = this.text.indexOf(";", this.start);
    if (end < 0) throw this.error("the file ends too early.");
    this.end = end + 1;
    this.advance();
  }

  /** The text from an offset to the end of the last word taken. */
  textFrom(start: number): string {
    return this.text.slice(start, this.previousEnd);
  }

  locate(offset: number): SourceLocation {
    return { file: this.file.path, line: lineAt(this.text, offset) };
  }

  unexpected(wanted: string): DftError {
    return this.error(`expected ${wanted}, and found ${quoted(this.word)}.`);
  }

  error(message: string, offset = this.start): DftError {
    const hint = `Check that the ${this.format} file is complete and unchanged.`;
    const code = `${this.format.toLowerCase()}-syntax`;
    return this.file.error(code, message, lineAt(this.text, offset), hint);
  }

  private advance(): void {
    const { text } = this;
    let at = (this.previousEnd = this.end);
    while (at < text.length) {
      const code = text.charCodeAt(at);
      if (code <= SPACE) at++;
      else if (code === HASH) at = text.indexOf("\n", at) + 1 || text.length;
      else break;
    }
    const start = (this.start = at);
    if (at < text.length && text.charCodeAt(at) === QUOTE) {
      do at += text.charCodeAt(at) === BACKSLASH ? 2 : 1;
      while (at < text.length && text.charCodeAt(at) !== QUOTE);
      if (at++ >= text.length) throw this.error("a string is not closed.");
    } else {
      while (at < text.length && text.charCodeAt(at) > SPACE) at++;
      // The formats want a space before a semicolon, but hand-written files leave it out.
      const joined = at - start > 1 && text.charCodeAt(at - 1) === SEMICOLON;
      if (joined && text.charCodeAt(at - 2) !== BACKSLASH) at--;
    }
    this.end = at;
    this.word = text.slice(start, at);
  }
}
