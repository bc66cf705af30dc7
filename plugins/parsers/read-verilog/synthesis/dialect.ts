/** Everyday SystemVerilog that Yosys' own reader lacks, in words that it has. */
import { moduleSpans, Tokens } from "./tokens.js";

const DECLARATION = /^(input|logic|reg|bit|byte|(short|long)?int|integer|localparam|parameter)$/;
const RETURNED = "scanloom$returned";

/** Where the statements of a function start, and the variables that it has by then. */
function readDeclarations(tokens: Tokens, nameAt: number): { first: number; locals: Set<string> } {
  const items = tokens.listAt(tokens.at(nameAt + 1) === "(" ? nameAt + 1 : -1);
  let first = tokens.find(nameAt, ";") + 1;
  while (DECLARATION.test(tokens.at(first)) || (tokens.name(first) && tokens.name(first + 1))) {
    const end = tokens.find(first, ";");
    items.push(...tokens.items(first, end));
    first = end + 1;
  }
  return { first, locals: new Set(items.map((item) => tokens.name(tokens.declaredAt(item)))) };
}

/** Whether running on after a `return` can neither change anything outside nor last for ever. */
function mayRunOn(tokens: Tokens, from: number, end: number, locals: ReadonlySet<string>): boolean {
  for (let at = from; at < end; at++) {
    if (/^(output|inout|ref|void|while|forever)$/.test(tokens.at(at))) return false;
    const isLabel = tokens.at(at - 1) === ":" && tokens.at(at - 2) === "begin";
    if (isLabel || !/^(;|\)|:|begin|end|endcase|else)$/.test(tokens.at(at - 1))) continue;
    const target = tokens.slice(at, tokens.find(at, ";", "="));
    const isAssignment = /^(\{.*\}|[\w$]+\s*(\[.*\]|\.[\w$.]+)*)\s*[-+*|&^<>]*$/.test(target);
    const names = target.replace(/\[.*?\]|\.[\w$]+/g, "").match(/[A-Za-z_][\w$]*/g) ?? [];
    const assigns = tokens.at(tokens.find(at, ";", "=")) === "=" || /(\+\+|--)$/.test(target);
    if (assigns && isAssignment && names.some((name) => !locals.has(name))) return false;
  }
  return true;
}

/** The first `return` that is reached sets the result, and the later ones do nothing. */
function replaceReturns(tokens: Tokens, from: number): void {
  const end = tokens.find(from, "endfunction");
  const returns: number[] = [];
  for (let at = from; at < end; at++) if (tokens.at(at) === "return") returns.push(at);
  if (returns.length === 0) return;
  const nameAt = tokens.find(from, "(", ";") - 1;
  const { first, locals } = readDeclarations(tokens, nameAt);
  const isAtEnd = returns.length === 1 && tokens.find(returns[0], ";") + 1 === end;
  if (!isAtEnd && !mayRunOn(tokens, from, end, locals)) return;
  tokens.replace(first, first, `reg ${RETURNED}; ${RETURNED} = 0;`);
  for (const at of returns) {
    const last = tokens.find(at, ";");
    tokens.replace(at, at + 1, `begin if (!${RETURNED}) ${tokens.at(nameAt)} =`);
    tokens.replace(last, last + 1, `; ${RETURNED} = 1; end`);
  }
}

/** The offset of an instance whose interface Yosys would leave open without a word, or -1. */
export function findUnnamedInterface(text: string): number {
  if (!text.includes("endinterface")) return -1;
  const tokens = new Tokens(text);
  const interfaces = new Set<string>();
  for (let at = 0; at < tokens.length; at++)
    if (tokens.at(at) === "interface") interfaces.add(tokens.name(at + 1));
  interfaces.delete("");
  const users = moduleSpans(tokens)
    .filter(({ portsAt }) => tokens.listAt(portsAt).some(([at]) => interfaces.has(tokens.name(at))))
    .map(({ name }) => name);
  for (let at = 0; at < tokens.length; at++) {
    if (!users.includes(tokens.name(at))) continue;
    const nameAt = tokens.at(at + 1) === "#" ? tokens.after(at + 2) : at + 1;
    const connections = tokens.name(nameAt) ? tokens.listAt(tokens.find(nameAt, "(")) : [];
    if (connections.some(([from]) => tokens.at(from) !== "." || tokens.at(from + 1) === "*"))
      return tokens.offset(at);
  }
  return -1;
}

export function inYosysDialect(text: string): string {
  const tokens = new Tokens(text);
  /** For each type that is an enumeration, the type of its values. */
  const types = new Map<string, string | undefined>();
  for (let at = 0; at < tokens.length; at++) {
    const word = tokens.at(at);
    const values = types.get(tokens.at(at + 1));
    if (word === "function") replaceReturns(tokens, at);
    else if (word === "typedef") {
      const name = tokens.at(tokens.declaredAt([at, tokens.find(at, ";")]));
      const isEnumeration = tokens.at(at + 1) === "enum";
      const base = isEnumeration ? tokens.slice(at + 2, tokens.find(at, "{")) || "int" : undefined;
      // Two modules may give one name to different types.
      types.set(name, types.has(name) && types.get(name) !== base ? undefined : base);
    } else if (/^(parameter|localparam)$/.test(word) && values && tokens.name(at + 2))
      tokens.replace(at + 1, at + 2, values);
    // It may serve assertions, which are gone; any other use of it is an error later.
    else if (word === "let" && tokens.name(at + 1))
      tokens.replace(at, tokens.find(at, ";") + 1, "");
  }
  return tokens.edited();
}
