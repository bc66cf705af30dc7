/**
 * Runs Tcl with the commands that it is given, and has none of its own. Like a timing tool, it goes
 * on after a command that fails; but nothing that is computed from such a command is ever used.
 */
import { quoted } from "scanloom/sdk/plugin";
import { lineAt } from "../../source.js";
import { Fatal, Raised, TclError, Unsupported, type Place } from "./errors.js";
import { compileExpression, type Term } from "./expression.js";
import { TclReader, type Command, type Part, type Word } from "./syntax.js";
import { checkLength, isHandle, joined, listOf, textOf, type Value } from "./values.js";
import { Variables } from "./variables.js";

export type Handler = (args: readonly Value[]) => Value | void;
export type Handlers = Readonly<Record<string, Handler>>;

export interface Listener {
  /** Whether to pass over a command that is not defined, and over its arguments. */
  ignores(name: string): boolean;
  /** Told of a command that failed, whose name and place `statement` still has. */
  skipped(reason: string): void;
  /** Told of a command that failed where the script may catch that. */
  failed(name: string, reason: string): void;
}

/** Thrown by `break`, `continue` and `return`, and caught by what they leave. */
export class Jump {
  constructor(
    readonly kind: "break" | "continue" | "return",
    readonly value: Value = "",
  ) {}
}

const MAXIMUM_COMMANDS = 5_000_000;
/** Timing tools let a bus index stand unquoted, as in `a[$i]`, where Tcl itself sees a command. */
const BUS_INDEX = /^[\d*?:]+$/;
const FAILURE_COST = 20;
const MAXIMUM_DEPTH = 400;
/** These are run even in the arguments of a command that is passed over. */
const EFFECTIVE_COMMAND = /^(set|incr|l?append|source)$|^(create|set)_/;
/** Of the commands that set variables: the words that name those, as bounds for `slice`. */
const ASSIGNED_WORDS = new Map<string, number[]>([
  ..."set incr append lappend lset append_to_collection"
    .split(" ")
    .map((name): [string, number[]] => [name, [1, 2]]),
  ["array", [2, 3]],
  ["dict", [2, 3]],
  ["lassign", [2]],
]);

function literalOf({ parts }: Word): string {
  return parts.filter((part) => typeof part === "string").join("");
}

function hasEffects(part: Part): boolean {
  if (typeof part === "string" || part.kind !== "script") return false;
  return part.commands.some(
    ({ words }) =>
      EFFECTIVE_COMMAND.test(literalOf(words[0])) ||
      words.some(({ parts }) => parts.some(hasEffects)),
  );
}

export class Interpreter {
  readonly variables = new Variables();
  /** By qualified name. */
  readonly handlers = new Map<string, Handler>();
  /** The innermost file that is being run. */
  file = "";
  /** The innermost command that is running, of those whose result nothing uses. */
  statement = { name: "", file: "", line: 1 };
  private command: Command = { words: [], file: "", line: 1 };
  /** A result is being worked out, so a failure ends the whole script and not just its command. */
  private strict = false;
  private catches = 0;
  private readonly scripts = new WeakMap<Word, readonly Command[]>();
  private readonly expressions = new WeakMap<Word, Term>();
  private depth = 0;
  private commands = 0;

  constructor(private readonly listener: Listener) {}

  define(handlers: Handlers): void {
    for (const [name, handler] of Object.entries(handlers)) this.handlers.set(`::${name}`, handler);
  }

  /** Its result is that of its last command, or of its `return`. */
  runFile(file: string, text: string): Value {
    const outer = this.file;
    this.file = file;
    try {
      return this.untilReturn(() => this.run(new TclReader(text, { file, line: 1 }).readScript()));
    } finally {
      this.file = outer;
    }
  }

  untilReturn(work: () => Value): Value {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof Jump)) throw error;
      if (error.kind === "return") return error.value;
      throw new Fatal(`\`${error.kind}\` stands outside a loop.`);
    }
  }

  /** Prepares an argument of the running command as a script, which may be run at any time. */
  script(value: Value): () => Value {
    const origin = this.originOf(value);
    let commands = origin.word && this.scripts.get(origin.word);
    return () => {
      commands ??= new TclReader(origin.text, origin).readScript();
      if (origin.word) this.scripts.set(origin.word, commands);
      return this.run(commands);
    };
  }

  /** The same for an expression. */
  expression(value: Value): Term {
    const origin = this.originOf(value);
    const term =
      (origin.word && this.expressions.get(origin.word)) ??
      compileExpression(origin.text, origin, (parts) => this.substitute(parts));
    if (origin.word) this.expressions.set(origin.word, term);
    return term;
  }

  /** Any failure ends `work`. */
  strictly(work: () => Value): Value {
    const before = this.strict;
    this.strict = true;
    try {
      return work();
    } finally {
      this.strict = before;
    }
  }

  /** A `TclError` ends `work`, for the caller to catch. */
  catching(work: () => Value): Value {
    this.catches++;
    try {
      return work();
    } finally {
      this.catches--;
    }
  }

  substitute(parts: readonly Part[]): Value {
    const values = parts.map((part): Value => {
      if (typeof part === "string") return part;
      if (part.kind === "variable") return this.variables.get(textOf(this.substitute(part.name)));
      return this.strictly(() => part.commands.map((each) => this.call(each)).at(-1) ?? "");
    });
    return values.length === 1 ? values[0] : joined(values.map((value) => textOf(value)));
  }

  /** Calls a command whose words are known. */
  invoke([name, ...args]: readonly Value[]): Value {
    if (args.length === 0 && BUS_INDEX.test(textOf(name))) return `[${textOf(name)}]`;
    const handler = this.handlerOf(textOf(name));
    if (!handler && name !== undefined && !this.listener.ignores(textOf(name)))
      throw new Unsupported(`the command ${quoted(textOf(name) || "{}")} is not known`);
    const result = handler?.(args) ?? "";
    if (!isHandle(result)) checkLength(result.length);
    return result;
  }

  handlerOf(name: string): Handler | undefined {
    return this.handlers.get(this.variables.qualify(name, (full) => this.handlers.has(full)));
  }

  /** Where an argument of the running command was written, as near as can be told. */
  private originOf(value: Value): Place & { text: string; word?: Word } {
    const text = textOf(value);
    const { words, file, line } = this.command;
    const word = words.find(({ braced, parts }) => braced !== undefined && parts[0] === text);
    if (word) return { file, line: word.line, text: word.braced!, word };
    const outer = words.find(({ braced }) => braced?.includes(text));
    if (!outer?.braced) return { file, line, text };
    return { file, line: outer.line + lineAt(outer.braced, outer.braced.indexOf(text)) - 1, text };
  }

  private run(commands: readonly Command[]): Value {
    this.count();
    const outer = this.statement;
    let result: Value = "";
    for (const command of commands) {
      const statement = {
        name: literalOf(command.words[0]),
        file: command.file,
        line: command.line,
      };
      if (!this.strict) this.statement = statement;
      try {
        result = this.call(command);
      } catch (error) {
        if (!this.strict && error instanceof Unsupported) this.statement = statement;
        this.recover(command, error);
        result = "";
      }
    }
    this.statement = outer;
    return result;
  }

  private recover({ words }: Command, error: unknown): void {
    const catchable = error instanceof TclError;
    if (!catchable && !(error instanceof Unsupported)) throw error;
    if (catchable && this.catches > 0) this.listener.failed(literalOf(words[0]), error.message);
    if (this.strict || (catchable && this.catches > 0)) throw error;
    // A loop that cannot tell when to stop fails on every turn, and failures are slow.
    this.count(FAILURE_COST);
    if (error instanceof Raised) throw new Fatal(error.ifUncaught);
    this.listener.skipped(error.message);
    const bounds = ASSIGNED_WORDS.get(literalOf(words[0]));
    for (const word of bounds ? words.slice(...bounds) : []) {
      const isPlain = word.parts.every((part) => typeof part === "string");
      // Of an element with a computed key, the whole array is in doubt.
      this.variables.unset(isPlain ? literalOf(word) : literalOf(word).split("(")[0], true);
    }
  }

  private count(commands = 1): void {
    this.commands += commands;
    if (this.commands > MAXIMUM_COMMANDS)
      throw new Fatal(`the file runs more than ${MAXIMUM_COMMANDS} commands.`);
  }

  private call(command: Command): Value {
    this.count();
    if (this.depth >= MAXIMUM_DEPTH) throw new Fatal("commands nest too deep.");
    const outer = this.command;
    this.depth++;
    try {
      const name = literalOf(command.words[0]);
      if (!this.handlerOf(name) && this.listener.ignores(name)) {
        for (const { parts } of command.words) this.substitute(parts.filter(hasEffects));
        return "";
      }
      const words = command.words.flatMap(({ parts, expands }) =>
        expands ? listOf(this.substitute(parts)) : [this.substitute(parts)],
      );
      this.command = command;
      return this.invoke(words);
    } finally {
      this.depth--;
      this.command = outer;
    }
  }
}
