/** Tcl's two kinds of pattern, as JavaScript's. */
import { quoted } from "scanloom/sdk/plugin";
import { Unsupported } from "./errors.js";

const CLASSES: Record<string, string> = {
  "[:alpha:]": "a-zA-Z",
  "[:alnum:]": "a-zA-Z\\d",
  "[:digit:]": "\\d",
  "[:xdigit:]": "\\da-fA-F",
  "[:lower:]": "a-z",
  "[:upper:]": "A-Z",
  "[:space:]": "\\s",
  "\\y": "\\b",
  "\\Y": "\\B",
  "\\m": "\\b(?=\\w)",
  "\\M": "\\b(?<=\\w)",
  "\\A": "^",
  "\\Z": "$",
};

export function literalSource(text: string): string {
  return text.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
}

function compiled(source: string, flags: string, pattern: string): RegExp {
  try {
    return new RegExp(source, `s${flags}`);
  } catch {
    throw new Unsupported(`the pattern ${quoted(pattern)} cannot be read`);
  }
}

export function regularExpression(pattern: string, flags = ""): RegExp {
  const source = pattern.replace(/\[:\w+:\]|\\[^]|\[\^?\]/g, (piece) => {
    if (piece.startsWith("[:") && !CLASSES[piece])
      throw new Unsupported(`the class ${quoted(piece)} is not known`);
    return CLASSES[piece] ?? (piece.startsWith("[") ? piece.replace("]", "\\]") : piece);
  });
  return compiled(source, flags, pattern);
}

function globExpression(pattern: string, flags: string): RegExp {
  const source = pattern.replace(/\*+|\\[^]|\[[^\]]*\]|[^]/g, (piece) => {
    if (piece.startsWith("*")) return ".*";
    if (piece.length > 1 && piece.startsWith("[")) return piece.replace(/[\\^]/g, "\\$&");
    return piece === "?" ? "." : literalSource(piece.at(-1)!);
  });
  return compiled(`^${source}$`, flags, pattern);
}

/** Matches as the options `-exact`, `-glob`, `-regexp` and `-nocase` say, or else in `style`. */
export function matcherOf(
  pattern: string,
  style: "exact" | "glob" | "regexp",
  options: ReadonlyMap<string, unknown> = new Map(),
): (text: string) => boolean {
  const chosen = ["exact", "glob", "regexp"].find((name) => options.has(name)) ?? style;
  const flags = options.has("nocase") ? "i" : "";
  const expression =
    chosen === "glob"
      ? globExpression(pattern, flags)
      : regularExpression(chosen === "exact" ? `^${literalSource(pattern)}$` : pattern, flags);
  return (text) => expression.test(text);
}
