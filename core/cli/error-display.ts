import { InputFile } from "../engine/input-file.js";
import { isDftError, placedMessage, type SourceLocation } from "../errors.js";

const MAXIMUM_EXCERPT = 120;

/** The offending line with a mark under the column, or nothing if it cannot be shown. */
function excerpt({ file, line, column }: SourceLocation): string[] {
  if (!line) return [];
  let text: string | undefined;
  try {
    text = new InputFile(file).text().split("\n", line)[line - 1];
  } catch {
    return [];
  }
  if (!text?.trim()) return [];
  const shown = text.slice(0, MAXIMUM_EXCERPT).replace(/\p{Cc}/gu, " ");
  const lines = [`  ${line} | ${shown}`];
  if (column && column <= shown.length) {
    lines.push(`  ${" ".repeat(String(line).length)} | ${" ".repeat(column - 1)}^`);
  }
  return lines;
}

/** Prints an error on standard error and returns the exit status. */
export function reportError(error: unknown): number {
  if (!isDftError(error)) {
    const detail = error instanceof Error ? error.stack : String(error);
    console.error(`error: a defect in Scanloom or a plugin stopped the run.\n${detail}`);
    return 1;
  }
  const { location, hint } = error;
  const lines = [`error[${error.code}]: ${placedMessage(error)}`];
  if (location) lines.push(...excerpt(location));
  if (hint) lines.push(`  ${hint}`);
  console.error(lines.join("\n"));
  return error.status;
}
