/** The syntax of Liberty, with no meaning attached: a tree of groups and attributes. */
import { listSome, quoted, type DftError, type InputFile } from "scanloom/sdk/plugin";
import { lineAt, type Warn } from "../source.js";
import { evaluate, NUMERIC_ATTRIBUTE, withNumbers, type Variables } from "./variables.js";

export interface LibertyGroup {
  readonly type: string;
  readonly args: readonly string[];
  /** Where its body starts in the file's bytes. */
  readonly offset: number;
  /** `name : value;` without quotes, and with a number in the place of its formula. */
  readonly attributes: Map<string, string>;
  /** `name (a, b);` in file order, since a name may repeat. */
  readonly lists: { readonly name: string; readonly values: readonly string[] }[];
  readonly groups: LibertyGroup[];
}

const MAXIMUM_DEPTH = 64;
const HINT = "Check that the Liberty file is complete and unchanged.";
const [NEWLINE, RETURN, SPACE, QUOTE, OPEN, CLOSE, STAR, COMMA, SLASH, COLON, SEMICOLON] =
  Buffer.from('\n\r "()*,/:;');
const [BACKSLASH, BEGIN, END, EQUALS] = Buffer.from("\\{}=");

function byteSet(characters: string): Uint8Array {
  const set = new Uint8Array(256);
  for (const byte of Buffer.from(characters)) set[byte] = 1;
  return set;
}

const ENDS_NAME = byteSet(' \t\r\n:=;(){}"\\/');
const ENDS_VALUE = byteSet(';\r\n{}"');
const ENDS_ARGUMENT = byteSet(',()\r\n{};"');
const STRUCTURAL = byteSet('{}"/');

/** The offset after the quote that closes a string, or -1. */
function stringEnd(bytes: Buffer, start: number): number {
  let at = start;
  do at = bytes.indexOf(QUOTE, at + 1);
  while (at > 0 && bytes[at - 1] === BACKSLASH);
  return at < 0 ? -1 : at + 1;
}

class Scanner {
  /** The attributes that should be numbers and are not, each with its first offset. */
  readonly notNumbers = new Map<string, number>();
  private at = 0;
  /** Each holds from its definition to the end of its group. */
  private variables: Variables = new Map();

  constructor(
    private readonly file: InputFile,
    private readonly bytes: Buffer,
    private readonly keeps: (type: string) => boolean,
  ) {}

  /** Reads the body of a group; at depth 0, the whole file. */
  readGroup(type: string, args: string[], depth: number): LibertyGroup {
    const { at: start, variables } = this;
    const group: LibertyGroup = {
      type,
      args,
      offset: start,
      attributes: new Map(),
      lists: [],
      groups: [],
    };
    if (depth > MAXIMUM_DEPTH) throw this.error(`groups nest more than ${MAXIMUM_DEPTH} deep.`);
    for (;;) {
      const byte = this.peek();
      if (byte < 0 && depth === 0) return group;
      if (byte < 0) throw this.error(`the file ends inside ${quoted(`${type} (${args})`)}.`, start);
      if (byte === SEMICOLON) this.at++;
      else if (byte === END && depth > 0) break;
      else this.readStatement(group, depth);
    }
    this.at++;
    this.variables = variables;
    return group;
  }

  private readStatement(group: LibertyGroup, depth: number): void {
    const start = this.at;
    const name = this.readUntil(ENDS_NAME);
    const byte = this.peek();
    if (name === "" || (byte !== COLON && byte !== OPEN && byte !== EQUALS)) {
      const found = this.bytes.toString("utf8", start, start + 40).split(/[\r\n]/)[0];
      throw this.error(`expected an attribute or a group, and found ${quoted(found)}.`, start);
    }
    this.at++;
    if (byte === EQUALS) {
      const value = evaluate(this.readValue(ENDS_VALUE), this.variables);
      this.variables = new Map(this.variables).set(name, value);
      return;
    }
    if (byte === COLON) {
      group.attributes.set(name, this.readAttribute(name));
      return;
    }
    const written: string[] = [];
    for (let next = this.peek(); next !== CLOSE; next = this.peek()) {
      if (next === COMMA) this.at++;
      else if (next === QUOTE || ENDS_ARGUMENT[next] === 0) {
        written.push(this.readValue(ENDS_ARGUMENT));
      } else throw this.error(`the bracket after ${quoted(name)} is not closed.`, start);
    }
    this.at++;
    const values = withNumbers(name, written, this.variables);
    if (this.peek() !== BEGIN) {
      if (name === "include_file") {
        const message = "`include_file` is not followed.";
        throw this.error(message, start, "Put the included text in its place.");
      }
      group.lists.push({ name, values });
      return;
    }
    this.at++;
    if (this.keeps(name)) group.groups.push(this.readGroup(name, values, depth + 1));
    else this.skipGroup(name);
  }

  private readAttribute(name: string): string {
    const text = this.readValue(ENDS_VALUE);
    if (!NUMERIC_ATTRIBUTE.test(name) || Number.isFinite(Number(text))) return text;
    const value = evaluate(text, this.variables);
    if (!Number.isNaN(value)) return `${value}`;
    const statement = quoted(`${name} : ${text}`);
    if (!this.notNumbers.has(statement)) this.notNumbers.set(statement, this.at);
    return text;
  }

  /** Most of a library's bytes pass through this loop and nothing else. */
  private skipGroup(type: string): void {
    const { bytes } = this;
    let depth = 1;
    for (let at = this.at; at >= 0 && at < bytes.length;) {
      const byte = bytes[at];
      if (STRUCTURAL[byte] === 0) at++;
      else if (byte === QUOTE) at = stringEnd(bytes, at);
      else if (byte === SLASH) at = Math.max(this.commentEnd(at), at + 1);
      else {
        at++;
        depth += byte === BEGIN ? 1 : -1;
        if (depth === 0) return void (this.at = at);
      }
    }
    throw this.error(`the file ends inside the group ${quoted(type)}.`);
  }

  private readValue(ends: Uint8Array): string {
    if (this.peek() !== QUOTE) {
      let value = this.readUntil(ends).trim();
      while (value.endsWith("\\")) {
        this.peek();
        value = `${value.slice(0, -1)} ${this.readUntil(ends)}`.trim();
      }
      return value;
    }
    const end = stringEnd(this.bytes, this.at);
    if (end < 0) throw this.error("a string is not closed.");
    const text = this.bytes.toString("utf8", this.at + 1, end - 1);
    this.at = end;
    return text.includes("\\") ? text.replace(/\\[ \t]*[\r\n]+/g, " ") : text;
  }

  private readUntil(ends: Uint8Array): string {
    const { bytes, at: start } = this;
    let at = start;
    while (at < bytes.length && ends[bytes[at]] === 0) {
      if (bytes[at] === SLASH && this.commentEnd(at) > at) break;
      at++;
    }
    this.at = at;
    return bytes.toString("utf8", start, at);
  }

  /** The offset after the comment that starts at this slash; `at` itself when none does. */
  private commentEnd(at: number): number {
    const { bytes } = this;
    if (bytes[at + 1] === STAR) {
      const end = bytes.indexOf("*/", at + 2);
      if (end < 0) throw this.error("a comment is not closed.", at);
      return end + 2;
    }
    if (bytes[at + 1] !== SLASH) return at;
    while (at < bytes.length && bytes[at] !== NEWLINE && bytes[at] !== RETURN) at++;
    return at;
  }

  /** Moves to the next byte that matters and returns it; -1 at the end. */
  private peek(): number {
    const { bytes } = this;
    let { at } = this;
    while (at < bytes.length) {
      const byte = bytes[at];
      if (byte <= SPACE || byte === BACKSLASH) at++;
      else if (byte === SLASH && this.commentEnd(at) > at) at = this.commentEnd(at);
      else break;
    }
    this.at = at;
    return at < bytes.length ? bytes[at] : -1;
  }

  private error(message: string, offset = this.at, hint = HINT): DftError {
    return this.file.error("liberty-syntax", message, lineAt(this.bytes, offset), hint);
  }
}

/** The `library` groups of a file. A group whose type `keeps` rejects is skipped unparsed. */
export function parseLiberty(
  file: InputFile,
  keeps: (type: string) => boolean,
  warn?: Warn,
): LibertyGroup[] {
  const bytes = file.bytes();
  const scanner = new Scanner(file, bytes, keeps);
  const root = scanner.readGroup("", [], 0);
  const [offset] = scanner.notNumbers.values();
  if (offset !== undefined) {
    const what = listSome([...scanner.notNumbers.keys()]);
    const why = "neither a number nor a formula of variables that are defined before it";
    warn?.(`${file.path}:${lineAt(bytes, offset)}: left out, as ${why}: ${what}.`);
  }
  const libraries = groupsOf(root, "library");
  if (libraries.length === 0) {
    throw file.error("liberty-syntax", "the file has no `library` group.", 1, HINT);
  }
  const [outside] = groupsOf(root, "cell");
  if (outside) {
    const message = `the \`library\` group closes before the cell ${quoted(`${outside.args}`)}.`;
    throw file.error("liberty-syntax", message, lineAt(bytes, outside.offset), HINT);
  }
  return libraries;
}

export function groupsOf(parent: LibertyGroup, ...types: string[]): LibertyGroup[] {
  return parent.groups.filter((group) => types.includes(group.type));
}

export function listOf(group: LibertyGroup, name: string): readonly string[] | undefined {
  return group.lists.find((list) => list.name === name)?.values;
}
