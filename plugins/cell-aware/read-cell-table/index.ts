import { packageJson } from "scanloom/sdk/flows";
import { checkSchema, definePlugin, messageOf, optionsOf, quoted } from "scanloom/sdk/plugin";
import type { InputFile } from "scanloom/sdk/plugin";
import { TABLE_VERSION, type CellEntry } from "../cell-table.js";
import { misfitOf } from "./misfit.js";

interface TableFile {
  readonly version: number;
  readonly cells: Readonly<Record<string, CellEntry>>;
  readonly skipped: Readonly<Record<string, string>>;
}

const HINT = "Give a cell-faults.json that was made for this library, or its SPICE files instead.";

function contentOf(file: InputFile): TableFile {
  const fail = (message: string): Error => file.error("bad-cell-table", message, undefined, HINT);
  let value: unknown;
  try {
    value = JSON.parse(file.text());
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw fail(`the file is not JSON: ${messageOf(error).replace(/\p{Cc}/gu, " ")}.`);
  }
  const version = (value as Partial<TableFile> | null)?.version;
  if (typeof version === "number" && version > TABLE_VERSION)
    throw fail(`the file has version ${version}, which a later Scanloom wrote.`);
  const schema = packageJson<object>("schemas", "cell-faults.schema.json");
  const problem = checkSchema(schema, value, "key");
  if (problem) throw fail(`at ${problem.path.join("/") || "the top"}: ${problem.message}`);
  return value as TableFile;
}

export default definePlugin({
  name: "read-cell-table",
  kind: "parser",
  summary:
    "Read the input rows that show the defects of each cell, and check them against Liberty.",
  options: optionsOf({
    cellTable: {
      type: "string",
      minLength: 1,
      description: "A cell-faults.json. Its cells are not derived from SPICE files again.",
    },
  }),
  needs: ["library"],
  provides: ["cellTable"],
  run(context, { cellTable }) {
    if (cellTable === undefined) return { cellTable: null };
    const file = context.open(cellTable);
    const mismatch = (message: string): Error =>
      file.error("cell-table-mismatch", message, undefined, HINT);
    const { cells, skipped } = contentOf(file);
    const library = context.get("library").cells;
    const known = Object.entries(cells).filter(([name]) => library.has(name));
    if (known.length === 0) throw mismatch("the table has no cell of the Liberty files.");
    for (const [name, entry] of known) {
      const misfit = misfitOf(entry, library.get(name)!);
      if (misfit) throw mismatch(`the entry of ${quoted(name)} does not fit the cell: ${misfit}.`);
    }
    return { cellTable: { cells: new Map(known), skipped: new Map(Object.entries(skipped)) } };
  },
});
