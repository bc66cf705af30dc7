/** Takes out what only checks, reports or times. It is not hardware, and Yosys reads little of it. */
import { Tokens } from "./tokens.js";

const ASSERTION = /^(assert|assume|cover|restrict)$/;
const PROCESS = /^(always(_comb|_ff|_latch)?|initial)$/;
const CASE = /^case[xz]?$/;
const REPORT =
  /^\$(error|warning|info|fatal|finish|stop|f?(display|write|strobe|monitor)[boh]?|fclose|fflush|dump\w+|assert\w+|timeformat)$/;
const DECLARATIONS = new Map(
  Object.entries({
    property: "endproperty",
    sequence: "endsequence",
    clocking: "endclocking",
    covergroup: "endgroup",
    checker: "endchecker",
    program: "endprogram",
    class: "endclass",
  }),
);

/** The place after a block's keyword and its label. */
function afterLabel(tokens: Tokens, keyword: number): number {
  return tokens.at(keyword + 1) === ":" ? keyword + 3 : keyword + 1;
}

function afterBlock(tokens: Tokens, start: number, opens: RegExp, closes: RegExp): number {
  let [at, depth] = [start, 0];
  for (; at < tokens.length; at++) {
    depth += opens.test(tokens.at(at)) ? 1 : closes.test(tokens.at(at)) ? -1 : 0;
    if (depth === 0) break;
  }
  return afterLabel(tokens, at);
}

/** Where the condition of an assertion opens, or -1 if none starts here. */
function conditionOf(tokens: Tokens, at: number): number {
  if (!ASSERTION.test(tokens.at(at))) return -1;
  const next = tokens.at(at + 1);
  const bracket = at + (next === "#" ? 3 : /^(property|sequence|final)$/.test(next) ? 2 : 1);
  return tokens.at(bracket) === "(" ? bracket : -1;
}

function afterStatement(tokens: Tokens, at: number): number {
  const word = tokens.at(at);
  const condition = word === "if" ? at + 1 : conditionOf(tokens, at);
  if (condition >= 0) {
    let end = tokens.after(condition);
    // After `assert (x);` an `else` belongs to an `if` further out.
    if (word !== "if" && tokens.at(end) === ";") return end + 1;
    if (tokens.at(end) !== "else") end = afterStatement(tokens, end);
    return tokens.at(end) === "else" ? afterStatement(tokens, end + 1) : end;
  }
  if (word === "begin") return afterBlock(tokens, at, /^begin$/, /^end$/);
  if (CASE.test(word)) return afterBlock(tokens, at, CASE, /^endcase$/);
  if (/^(unique0?|priority|forever)$/.test(word)) return afterStatement(tokens, at + 1);
  if (/^(for|foreach|while|repeat|wait|@|#)$/.test(word))
    return afterStatement(tokens, tokens.after(at + 1));
  if (tokens.name(at) && tokens.at(at + 1) === ":" && !tokens.isScope(at + 1))
    return afterStatement(tokens, at + 2);
  return tokens.find(at, ";") + 1;
}

/** The end of an item that declares or attaches checks, or -1 if none starts here. */
function afterDeclaration(tokens: Tokens, at: number): number {
  const [word, next] = [tokens.at(at), tokens.at(at + 1)];
  if (word === "final") return afterStatement(tokens, at + 1);
  const isDefault = word === "default" || word === "global";
  const isOneLine =
    (word === "bind" && tokens.name(at + 1) !== "") ||
    /^time(unit|precision)$/.test(word) ||
    (word === "import" && next.startsWith('"')) ||
    (isDefault && (next === "disable" || (next === "clocking" && tokens.at(at + 3) === ";")));
  if (isOneLine) return tokens.find(at, ";") + 1;
  const closing = DECLARATIONS.get(isDefault ? next : word);
  if (!closing) return -1;
  // Plain Verilog may use these keywords as names, and then nothing closes them.
  const end = tokens.find(at, closing, "endmodule");
  return tokens.at(end) === closing ? afterLabel(tokens, end) : -1;
}

export function withoutChecks(text: string): string {
  const tokens = new Tokens(text);
  /** For each open block: where its first item starts if it is a `case`, and otherwise -1. */
  const blocks: number[] = [];
  let processEnd = 0;
  const isLabel = (at: number): boolean =>
    tokens.at(at - 1) === ":" && /^(begin|end\w*)$/.test(tokens.at(at - 2));
  for (let at = 0; at < tokens.length; at++) {
    const word = tokens.at(at);
    const previous = tokens.at(at - 1);
    const startsItem = /^(|;|begin|end\w*|generate)$/.test(previous) || isLabel(at - 1);
    const declarationEnd = startsItem && at >= processEnd ? afterDeclaration(tokens, at) : -1;
    const isInstanceName = tokens.name(at - 1) !== "" && !isLabel(at - 1);
    let [start, end] = [at, -1];
    if (declarationEnd >= 0) {
      tokens.replace(at, declarationEnd, "");
      at = declarationEnd - 1;
    } else if (PROCESS.test(word)) processEnd = afterStatement(tokens, at + 1);
    else if (word === "function" || word === "task") processEnd = tokens.find(at, `end${word}`);
    else if (word === "begin") blocks.push(-1);
    else if (CASE.test(word)) blocks.push(tokens.after(at + 1));
    else if (word === "end" || word === "endcase") blocks.pop();
    // Outside a process, `$error` stops the elaboration, and must do so here too.
    else if (REPORT.test(word) && at < processEnd) end = tokens.find(at, ";") + 1;
    else if (conditionOf(tokens, at) >= 0 && !isInstanceName) {
      const followsItem = /^(:|\)|else)$/.test(tokens.at(at - 3)) && !tokens.isScope(at - 4);
      const firstItem = blocks.at(-1) ?? -1;
      const isCaseItem = firstItem === at - 2 || (firstItem >= 0 && !followsItem);
      if (previous === ":" && tokens.name(at - 2) && !isCaseItem) start -= 2;
      end = afterStatement(tokens, at);
    }
    if (end < 0) continue;
    // A module with nothing left in it would count as a black box.
    tokens.replace(start, end, at < processEnd ? "begin end" : "initial begin end");
    at = end - 1;
  }
  return tokens.edited();
}
