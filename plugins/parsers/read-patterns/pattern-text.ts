/** Reads patterns.txt. */
import { patternSetOf } from "scanloom/sdk/atpg";
import { fanoutOf, outputNet, type TestModel } from "scanloom/sdk/circuit";
import { netPath, OPEN, TOP_SCOPE } from "scanloom/sdk/netlist";
import { listSome, quoted, type InputFile } from "scanloom/sdk/plugin";
import type { PatternSet } from "scanloom/sdk/test";

const FORMAT_HINT =
  "The first line is `inputs` and each signal's name; each other line has a 0 or 1 for every signal.";

type Fail = (message: string, hint?: string) => never;

/** The model's columns by name. A flip-flop also goes by every name of the net that it drives. */
function columnsByName({ inputs, logic: { netlist } }: TestModel): Map<string, number> {
  const columnOf = new Map(
    inputs.flatMap((column, index) =>
      column.kind === "state" ? [[outputNet(netlist, column.instance), index] as const] : [],
    ),
  );
  columnOf.delete(OPEN);
  const columns = new Map([...columnOf].map(([net, column]) => [netPath(netlist, net), column]));
  for (const { name, nets, range, scope } of netlist.signals) {
    if (scope === TOP_SCOPE && !range && columnOf.has(nets[0]))
      columns.set(name, columnOf.get(nets[0])!);
  }
  inputs.forEach(({ name }, column) => columns.set(name, column));
  return columns;
}

/** The model's column for each of the file's. One that feeds nothing may be left out, and is 0. */
function readHeader(text: string, model: TestModel, fail: Fail): number[] {
  const [keyword, ...names] = text.split(/\s+/);
  if (keyword.toLowerCase() !== "inputs")
    fail("the file must start with `inputs` and the signals' names.");
  const columns = columnsByName(model);
  const given = new Map<number | string, string>();
  for (const name of names) {
    const earlier = given.get(columns.get(name) ?? name);
    if (earlier !== undefined)
      fail(
        `${quoted(name)} is listed twice${earlier === name ? "" : `, also as ${quoted(earlier)}`}.`,
      );
    given.set(columns.get(name) ?? name, name);
  }
  const { circuit, inputs: gates } = model.problem;
  const { start } = fanoutOf(circuit);
  const differences = Object.entries({
    "not in the design": names.filter((name) => !columns.has(name)),
    missing: model.inputs
      .filter((_, column) => !given.has(column) && start[gates[column]] < start[gates[column] + 1])
      .map(({ name }) => name),
  }).flatMap(([where, list]) => (list.length > 0 ? `${where}: ${listSome(list, 10)}` : []));
  if (differences.length > 0) {
    const message = `the signals differ from the design's (${differences.join("; ")}).`;
    fail(message, "Give each free input and each flip-flop a column.");
  }
  return names.map((name) => columns.get(name)!);
}

function readRow(text: string, order: readonly number[], width: number, fail: Fail): Uint8Array {
  const bits = text.replace(/\s+/g, "");
  const wrong = /[^01]/.exec(bits)?.[0];
  if (wrong)
    fail(`a pattern holds only 0 and 1, not ${quoted(wrong)}.`, "Fill the don't-cares first.");
  if (bits.length !== order.length)
    fail(`the pattern has ${bits.length} values for ${order.length} signals.`);
  const row = new Uint8Array(width);
  for (let at = 0; at < bits.length; at++) row[order[at]] = bits.charCodeAt(at) & 1;
  return row;
}

/** The file's columns bind by name, in any order. */
export function readPatternText(file: InputFile, model: TestModel): PatternSet {
  const failAt =
    (line: number): Fail =>
    (message, hint = FORMAT_HINT) => {
      throw file.error("bad-patterns", message, line, hint);
    };
  const [header, ...lines] = file
    .text()
    .split("\n")
    .map((text, before) => ({ text: text.replace(/(^|\s)#.*/, "").trim(), line: before + 1 }))
    .filter(({ text }) => text !== "");
  if (!header) failAt(1)("the file is empty.");
  const order = readHeader(header.text, model, failAt(header.line));
  if (lines.length === 0) failAt(header.line)("no pattern follows the signals' names.");
  const rows = lines.map(({ text, line }) =>
    readRow(text, order, model.inputs.length, failAt(line)),
  );
  return patternSetOf(model, rows, (pattern) =>
    failAt(lines[pattern].line)(
      `pattern ${pattern} pulses interacting clocks together, or makes drivers contend.`,
      "Remove the pattern, or change its clocks or bus enables.",
    ),
  );
}
