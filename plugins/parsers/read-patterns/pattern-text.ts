import type { InputFile } from "../../../core/engine/input-file.js";
import { listSome } from "../../../core/text.js";

const FORMAT_HINT =
  "The first line is `inputs` and each signal's name; each other line has a 0 or 1 for every signal.";

/**
 * Reads patterns.txt into rows that follow `columns`. The file's own columns may come in any order,
 * and may leave out those that `isOptional` allows, which are then 0. `aliases` gives columns
 * further names.
 */
export function readPatternText(
  file: InputFile,
  columns: readonly string[],
  isOptional: (column: number) => boolean,
  aliases: ReadonlyMap<string, number>,
): Uint8Array[] {
  const index = new Map([...aliases, ...columns.map((name, column) => [name, column] as const)]);
  const rows: Uint8Array[] = [];
  let order: number[] | undefined;
  file
    .text()
    .split("\n")
    .forEach((text, before) => {
      const line = text.replace(/(^|\s)#.*/, "").trim();
      if (line === "") return;
      const fail = (message: string, hint = FORMAT_HINT): never => {
        throw file.error("bad-patterns", message, before + 1, hint);
      };
      if (!order) {
        const [keyword, ...names] = line.split(/\s+/);
        if (keyword.toLowerCase() !== "inputs")
          fail("the file must start with `inputs` and the signals' names.");
        const given = new Set(names.map((name) => index.get(name) ?? name));
        if (given.size < names.length)
          fail(
            `\`${names.find((name, at) => names.indexOf(name) !== at) ?? "a flip-flop"}\` is listed twice.`,
          );
        const unknown = names.filter((name) => !index.has(name));
        const missing = columns.filter((_, column) => !given.has(column) && !isOptional(column));
        const differences = [
          unknown.length > 0 && `not in the design: ${listSome(unknown, 10)}`,
          missing.length > 0 && `missing: ${listSome(missing, 10)}`,
        ];
        if (differences.some(Boolean)) {
          fail(
            `the signals differ from the design's (${differences.filter(Boolean).join("; ")}).`,
            "Give each free input and each flip-flop a column.",
          );
        }
        order = names.map((name) => index.get(name)!);
        return;
      }
      const bits = line.replace(/\s+/g, "");
      const wrong = /[^01]/.exec(bits)?.[0];
      if (wrong)
        fail(`a pattern holds only 0 and 1, not \`${wrong}\`.`, "Fill the don't-cares first.");
      if (bits.length !== order.length)
        fail(`the pattern has ${bits.length} values for ${order.length} signals.`);
      const row = new Uint8Array(columns.length);
      for (let position = 0; position < bits.length; position++)
        row[order[position]] = bits.charCodeAt(position) & 1;
      rows.push(row);
    });
  if (!order) throw file.error("bad-patterns", "the file is empty.", 1, FORMAT_HINT);
  return rows;
}
