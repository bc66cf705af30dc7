/** Tcl's commands that run scripts: branches, loops, procedures and errors. */
import { counting, ensemble, onTexts, readSwitches, taking } from "./arguments.js";
import { Raised, TclError, Unsupported } from "./errors.js";
import { Jump, type Handler, type Handlers, type Interpreter } from "./interpreter.js";
import { matcherOf } from "./patterns.js";
import { TclReader } from "./syntax.js";
import { concatenated, isList, isTrue, listOf, textOf, type Value } from "./values.js";
import type { Frame, Variable } from "./variables.js";

const JUMP_CODES = { return: "2", break: "3", continue: "4" };

/** Runs the body of a loop, and says whether the loop goes on. */
function turn(body: () => unknown): boolean {
  try {
    body();
    return true;
  } catch (error) {
    if (!(error instanceof Jump) || error.kind === "return") throw error;
    return error.kind === "continue";
  }
}

function choose(tcl: Interpreter, args: readonly Value[]): Value {
  const parts = args.filter((arg) => arg !== "then" && arg !== "else" && arg !== "elseif");
  counting(parts, 2, Infinity);
  for (let at = 0; at < parts.length; at += 2) {
    if (at + 1 === parts.length) return tcl.script(parts[at])();
    if (isTrue(tcl.expression(parts[at])())) return tcl.script(parts[at + 1])();
  }
  return "";
}

function select(tcl: Interpreter, args: readonly Value[]): Value {
  const { options, rest } = readSwitches(args.slice(0, -2), "", "exact glob regexp nocase");
  const [subject, ...written] = [...rest, ...args.slice(-2)];
  const arms = (written.length === 1 ? listOf(written[0]) : written).map((arm) => textOf(arm));
  if (arms.length % 2) throw new TclError("a pattern has no body");
  const fits = (pattern: string, at: number): boolean =>
    (pattern === "default" && at === arms.length - 2) ||
    matcherOf(pattern, "exact", options)(textOf(subject));
  const first = arms.findIndex((pattern, at) => at % 2 === 0 && fits(pattern, at));
  const body = arms.find((arm, at) => first >= 0 && at > first && at % 2 === 1 && arm !== "-");
  return tcl.script(body ?? "")();
}

/** `foreach` and `lmap`. `collect` gets the result of each turn. */
export function eachOf(
  tcl: Interpreter,
  args: readonly Value[],
  collect?: (result: Value) => void,
): void {
  if (args.length < 3 || args.length % 2 === 0) throw new TclError("an argument is missing");
  const body = tcl.script(args.at(-1)!);
  const walks = args.flatMap((list, at) =>
    at % 2 ? { names: listOf(args[at - 1]), items: listOf(list) } : [],
  );
  if (walks.some(({ names }) => names.length === 0)) throw new TclError("it has no variable");
  for (let step = 0; walks.some(({ names, items }) => step * names.length < items.length); step++) {
    for (const { names, items } of walks)
      names.forEach((name, at) =>
        tcl.variables.set(textOf(name), items[step * names.length + at] ?? ""),
      );
    if (!turn(collect ? () => collect(body()) : body)) return;
  }
}

function loop(tcl: Interpreter, test: Value, body: Value, next: Value = ""): void {
  const [holds, work, advance] = [tcl.expression(test), tcl.script(body), tcl.script(next)];
  while (isTrue(holds()) && turn(work)) tcl.strictly(advance);
}

function procedure(tcl: Interpreter, name: string, formals: Value, text: Value): void {
  const { variables } = tcl;
  const fullName = variables.qualify(name, () => false);
  const namespace = fullName.slice(0, fullName.lastIndexOf("::") + 2);
  const parameters = listOf(formals).map((formal) => listOf(formal));
  const takesRest = textOf(parameters.at(-1)?.[0]) === "args";
  const body = tcl.script(text);
  tcl.handlers.set(fullName, (args) => {
    if (args.length > parameters.length && !takesRest)
      throw new TclError(`\`${name}\` gets too many arguments`);
    const locals = new Map<string, Variable>();
    parameters.forEach(([parameter, fallback], at) => {
      const isRest = takesRest && at === parameters.length - 1;
      const value = isRest ? args.slice(at) : (args[at] ?? fallback);
      if (value === undefined) throw new TclError(`\`${name}\` gets no \`${textOf(parameter)}\``);
      locals.set(textOf(parameter), { value });
    });
    const frame = { namespace, locals, caller: variables.frame };
    return variables.inFrame(frame, () => tcl.untilReturn(body));
  });
}

/** The frame that a first argument such as `1` or `#0` names, and the other arguments. */
export function atLevel(tcl: Interpreter, args: readonly Value[]): [Frame, readonly Value[]] {
  const [given, absolute, count = "1"] = /^(#?)(\d+)$/.exec(textOf(args[0])) ?? [];
  const frames = [tcl.variables.frame];
  for (const { caller } of frames) if (caller) frames.push(caller);
  const frame = (absolute ? frames.reverse() : frames)[Number(count)];
  if (!frame) throw new TclError("there is no such level");
  return [frame, given ? args.slice(1) : args];
}

function attempt(tcl: Interpreter, [script, name]: readonly Value[]): Value {
  const { statement } = tcl;
  let code = "0";
  let result: Value;
  try {
    result = tcl.catching(tcl.script(script));
  } catch (error) {
    if (error instanceof Jump) [code, result] = [JUMP_CODES[error.kind], error.value];
    else if (error instanceof TclError) [code, result] = ["1", error.message];
    else throw error;
    tcl.statement = statement;
  }
  if (name !== undefined) tcl.variables.set(textOf(name), result);
  return code;
}

function leave(args: readonly Value[]): never {
  const { options } = readSwitches(args.slice(0, args.length - (args.length % 2)), "code");
  const value = args.length % 2 ? args.at(-1) : "";
  const code = textOf(options.get("code") ?? "ok");
  if (code === "error" || code === "1") throw new Raised(textOf(value));
  if (code === "ok" || code === "0") throw new Jump("return", value);
  throw new Unsupported(`\`-code ${code}\` is not known`);
}

export function controlCommands(tcl: Interpreter): Handlers {
  const { variables } = tcl;
  const evaluate = (args: readonly Value[]): Value => {
    // A list is one command, and its handles must not turn into text.
    const script = args.length === 1 ? args[0] : concatenated(args);
    return isList(script) ? tcl.invoke(script) : tcl.script(script)();
  };
  const jump = (kind: Jump["kind"]): Handler =>
    taking(0, 0, () => {
      throw new Jump(kind);
    });
  return {
    expr: (args) => tcl.expression(args.map((arg) => textOf(arg)).join(" "))(),
    if: (args) => choose(tcl, args),
    switch: taking(2, Infinity, (args) => select(tcl, args)),
    foreach: (args) => eachOf(tcl, args),
    lmap(args) {
      const results: Value[] = [];
      eachOf(tcl, args, (result) => results.push(result));
      return results;
    },
    while: taking(2, 2, ([test, body]) => loop(tcl, test, body)),
    for: taking(4, 4, ([start, test, next, body]) => {
      tcl.script(start)();
      loop(tcl, test, body, next);
    }),
    break: jump("break"),
    continue: jump("continue"),
    return: leave,
    proc: taking(3, 3, ([name, formals, body]) => procedure(tcl, textOf(name), formals, body)),
    eval: evaluate,
    uplevel(args) {
      const [frame, script] = atLevel(tcl, args);
      return variables.inFrame(frame, () => evaluate(script));
    },
    subst: onTexts(1, 1, (text) => tcl.substitute(new TclReader(text, tcl.statement).readParts())),
    catch: taking(1, 2, (args) => attempt(tcl, args)),
    error: onTexts(1, 3, (message) => {
      throw new Raised(message);
    }),
    namespace: ensemble("namespace", {
      eval: taking(2, Infinity, ([name, ...script]) => {
        const namespace = `${variables.qualify(textOf(name), () => false)}::`.replace(/^:+/, "::");
        return variables.inFrame({ namespace, caller: variables.frame }, () => evaluate(script));
      }),
      export: () => "",
    }),
  };
}
