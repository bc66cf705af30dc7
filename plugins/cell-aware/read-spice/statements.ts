/** Cuts SPICE text into statements. */
import type { InputFile } from "scanloom/sdk/plugin";

export interface Statement {
  readonly line: number;
  /** Without comments, and with its continuation lines. */
  text: string;
}

/** CDL keeps these statements in comments, so that simulators pass over them. */
const CDL_STATEMENT = /^\*(?=\.(pininfo|global)\s)/i;

export function statementsOf(file: InputFile): Statement[] {
  const statements: Statement[] = [];
  let continued: Statement | undefined;
  for (const [index, written] of file.text().split("\n").entries()) {
    const whole = written.trim();
    const text = whole.replace(CDL_STATEMENT, "").replace(/(^|\s)(\$|\/\/).*|;.*/, "");
    if (text === "" || text.startsWith("*")) continue;
    if (!text.startsWith("+")) {
      const statement = { line: index + 1, text };
      statements.push(statement);
      if (!whole.startsWith("*")) continued = statement;
    } else if (continued) continued.text += ` ${text.slice(1)}`;
    else throw file.error("bad-spice", "this `+` continues no line.", index + 1);
  }
  return statements;
}

/** A quoted expression stays in one word, and so does `name = value`. */
export function wordsOf(text: string): string[] {
  return (
    text
      .replace(/\s+/g, " ")
      .replace(/ ?= ?/g, "=")
      .match(/(?:'[^']*'|"[^"]*"|\{[^}]*\}|\S)+/g) ?? []
  );
}
