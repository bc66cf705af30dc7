/** The part of Tcl that computes values. It cannot reach a file, a program or the environment. */
import { sumOf } from "scanloom/sdk/math";
import { evaluateExpression, isTrue } from "./tcl-expression.js";
import { MAXIMUM_NESTING, TclReader, TclSyntaxError } from "./tcl-syntax.js";
import type { Command, Part, Word } from "./tcl-syntax.js";
import { itemsOf, nameOf, numberOf, Skip, textOf, type Item, type Value } from "./tcl-values.js";

export type Handler = (args: readonly Value[]) => Value | void;

const MAXIMUM_COMMANDS = 5_000_000;
const MAXIMUM_VALUE_LENGTH = 10_000_000;
const ASSIGNMENTS = ["set", "incr", "append", "lappend"];

/** Thrown by `break`, `continue` and `return`, and caught by the loop or file that they leave. */
class Jump extends Error {}

const jumpOut = (name: string) => (): never => {
  throw new Jump(name);
};

function indexInto(list: readonly Item[], index?: Value): number {
  const fromEnd = /^end(-\d+)?$/.exec(textOf(index));
  return fromEnd ? list.length - 1 + Number(fromEnd[1] ?? 0) : numberOf(index);
}

function search(args: readonly Value[]): Value {
  const flags = args.slice(0, -2).map((flag) => textOf(flag));
  const [list, wanted] = [itemsOf(args.at(-2)), textOf(args.at(-1))];
  const known = flags.every((flag) => ["-exact", "-inline", "-all", "-not"].includes(flag));
  if (!known || /[*?]/.test(wanted) || flags.includes("-all") !== flags.includes("-inline")) {
    throw new Skip("this form of `lsearch`");
  }
  const matches = (item: Item): boolean => (nameOf(item) === wanted) !== flags.includes("-not");
  return flags.includes("-all") ? list.filter(matches) : `${list.findIndex(matches)}`;
}

export class Interpreter {
  /** Why commands were left out, and how many for each reason. */
  readonly skipped = new Map<string, number>();
  private readonly variables = new Map<string, Value>();
  private readonly handlers: Map<string, Handler>;
  private line = 1;
  private depth = 0;
  private commands = 0;

  constructor(handlers: Readonly<Record<string, Handler>>) {
    const join: Handler = (args) => this.bounded(args.map((arg) => itemsOf(arg))).flat();
    const builtins: Record<string, Handler> = {
      set: ([name, value]) => (value === undefined ? this.valueOf(name) : this.assign(name, value)),
      expr: (args) => this.expression(args.map((arg) => textOf(arg)).join(" ")),
      incr: ([name, step = "1"]) =>
        this.assign(name, `${numberOf(this.valueOf(name)) + numberOf(step)}`),
      append: ([name, ...more]) => {
        const pieces = [this.variables.get(this.key(name)), ...more].map((each) => textOf(each));
        return this.assign(name, this.bounded(pieces).join(""));
      },
      unset: (names) => names.forEach((name) => this.variables.delete(this.key(name))),
      list: join,
      concat: join,
      add_to_collection: join,
      lappend: ([name, ...more]) =>
        this.assign(name, join([this.variables.get(this.key(name)) ?? "", ...more])!),
      llength: ([list]) => `${itemsOf(list).length}`,
      lindex: ([list, index]) => itemsOf(list).filter((_, at, all) => at === indexInto(all, index)),
      lsearch: search,
      lreplace: ([value, first, last, ...more]) => {
        const list = itemsOf(value);
        const [from, to] = [Math.max(0, indexInto(list, first)), indexInto(list, last)];
        return join([list.slice(0, from), ...more, list.slice(Math.max(from, to + 1))]);
      },
      remove_from_collection: ([list, unwanted]) => {
        const names = new Set(itemsOf(unwanted).map(nameOf));
        return itemsOf(list).filter((item) => !names.has(nameOf(item)));
      },
      info: ([question, name]) => {
        if (textOf(question) !== "exists") throw new Skip("info");
        return `${+this.variables.has(this.key(name))}`;
      },
      if: (args) => this.choose(args.map((arg) => textOf(arg))),
      break: jumpOut("break"),
      continue: jumpOut("continue"),
      return: jumpOut("return"),
      foreach: (args) => this.repeat(args),
      foreach_in_collection: (args) => this.repeat(args),
    };
    this.handlers = new Map(Object.entries({ ...builtins, ...handlers }));
  }

  runFile(text: string): void {
    const jump = this.runBlock(text, 1);
    if (jump && jump !== "return")
      throw new TclSyntaxError(`\`${jump}\` stands outside a loop.`, this.line);
  }

  /** Returns the name of the command that left the block early, if one did. */
  private runBlock(script: string, line: number): string | undefined {
    const { depth } = this;
    try {
      this.run(script, line);
      return undefined;
    } catch (error) {
      if (!(error instanceof Jump)) throw error;
      this.depth = depth;
      return error.message;
    }
  }

  /** Runs each command by itself, so that one that is left out does not stop the rest. */
  private run(script: string, line: number): void {
    if (++this.depth > MAXIMUM_NESTING)
      throw new TclSyntaxError("commands nest too deep.", this.line);
    for (const command of new TclReader(script, line).readScript()) {
      this.line = command.line;
      try {
        this.call(command);
      } catch (error) {
        if (!(error instanceof Skip)) throw error;
        const [name, variable] = command.words.map((word) =>
          word.filter((part) => typeof part === "string").join(""),
        );
        // A value that is out of date must not reach later commands.
        if (ASSIGNMENTS.includes(name)) this.variables.delete(this.key(variable));
        const known = this.handlers.has(name);
        this.skip(known ? `${name} with ${error.message}` : name, known);
      }
    }
    this.depth--;
  }

  /** Notes something that is left out; a reason that `bears` on the result is given its line. */
  skip(reason: string, bears = true): void {
    const key = bears ? `line ${this.line}: ${reason}` : reason;
    this.skipped.set(key, (this.skipped.get(key) ?? 0) + 1);
  }

  private call({ words: [name, ...args] }: Command): Value {
    if (++this.commands > MAXIMUM_COMMANDS) {
      throw new TclSyntaxError(`the file runs more than ${MAXIMUM_COMMANDS} commands.`, this.line);
    }
    const command = textOf(this.substitute(name));
    const handler = this.handlers.get(command);
    if (!handler) throw new Skip(command);
    return handler(args.map((word) => this.substitute(word))) ?? "";
  }

  private substitute(word: Word): Value {
    const values = word.map((part: Part): Value => {
      if (typeof part === "string") return part;
      if (part.kind === "variable") return this.valueOf(this.substitute(part.name));
      return part.commands.map((command) => this.call(command)).at(-1) ?? "";
    });
    return values.length === 1
      ? values[0]
      : this.bounded(values.map((value) => textOf(value))).join("");
  }

  private bounded<Piece extends { length: number }>(pieces: Piece[]): Piece[] {
    if (sumOf(pieces, (piece) => piece.length) <= MAXIMUM_VALUE_LENGTH) return pieces;
    throw new TclSyntaxError(`a value is longer than ${MAXIMUM_VALUE_LENGTH}.`, this.line);
  }

  private key(name?: Value): string {
    return textOf(name).replace(/^::/, "");
  }

  private assign(name: Value, value: Value): Value {
    this.variables.set(this.key(name), value);
    return value;
  }

  private valueOf(name: Value): Value {
    const value = this.variables.get(this.key(name));
    if (value === undefined) throw new Skip(`the unset $${textOf(name)}`);
    return value;
  }

  private expression(text: string): string {
    if (++this.depth > MAXIMUM_NESTING)
      throw new TclSyntaxError("commands nest too deep.", this.line);
    try {
      return evaluateExpression(text, (word) => textOf(this.substitute(word)));
    } catch (error) {
      throw error instanceof TclSyntaxError ? new TclSyntaxError(error.message, this.line) : error;
    } finally {
      this.depth--;
    }
  }

  private choose(args: readonly string[]): void {
    const { line } = this;
    const parts = args.filter((arg) => !["then", "else", "elseif"].includes(arg));
    for (let at = 0; at < parts.length; at += 2) {
      const chosen =
        at + 1 === parts.length ? at : isTrue(this.expression(parts[at])) ? at + 1 : -1;
      const linesBefore = parts.slice(0, chosen).join("").split("\n").length - 1;
      if (chosen >= 0) return this.run(parts[chosen], line + linesBefore);
    }
  }

  private repeat([name, list, body, more]: readonly Value[]): void {
    if (itemsOf(name).length !== 1 || more !== undefined) throw new Skip("several variables");
    const { line } = this;
    for (const item of itemsOf(list)) {
      this.commands++;
      this.assign(name, typeof item === "string" ? item : [item]);
      const jump = this.runBlock(textOf(body), line);
      if (jump === "break") return;
      if (jump === "return") throw new Jump(jump);
    }
  }
}
