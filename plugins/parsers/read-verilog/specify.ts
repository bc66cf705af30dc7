import type { Lexer } from "./lexer.js";

/** Where the copies of its two signals stand among the arguments of a timing check. */
const FIRST_DELAYED_ARGUMENT = 7;

/** The first name of each argument, or "" where that is no whole net. */
function readArguments(lexer: Lexer): string[] {
  const names = [""];
  for (let depth = 0; !lexer.is(";") && lexer.kind !== "end"; lexer.advance()) {
    const last = names.length - 1;
    depth += lexer.is("(") ? 1 : lexer.is(")") ? -1 : 0;
    if (lexer.is(",") && depth === 1) names.push("");
    else if (lexer.is("[")) names[last] = "[";
    else if (lexer.isName() && !/^(pos|neg)edge$/.test(lexer.keyword())) names[last] ||= lexer.text;
  }
  return names.map((name) => (name === "[" ? "" : name));
}

/**
 * Reads up to `endspecify`. Timing checks drive delayed copies of their signals, on which a model
 * builds its logic; this returns the source of each.
 */
export function readDelayedNets(lexer: Lexer): Map<string, string> {
  const sources = new Map<string, string>();
  while (!lexer.is("endspecify") && !lexer.is("endmodule") && lexer.kind !== "end") {
    const isCheck = lexer.is("$setuphold") || lexer.is("$recrem");
    lexer.advance();
    if (!isCheck) continue;
    const names = readArguments(lexer);
    names.slice(FIRST_DELAYED_ARGUMENT).forEach((delayed, index) => {
      if (delayed && names[index]) sources.set(delayed, names[index]);
    });
  }
  return sources;
}
