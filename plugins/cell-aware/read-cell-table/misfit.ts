/** Checks a table's entry against the cell's Liberty pins and functions. */
import { isDeepStrictEqual } from "node:util";
import type { Cell } from "scanloom/sdk/netlist";
import { quoted } from "scanloom/sdk/plugin";
import type { CellEntry, Symptom } from "../cell-table.js";
import { inputsOf, isCombinational, obstacleToTable, rowsOfCube, truthTablesOf } from "../rows.js";

function misfitOfSymptom(
  { inputs, outputs }: CellEntry,
  symptom: Symptom,
  frames: number,
): string | undefined {
  const { output, value, rows } = symptom;
  if (!Object.hasOwn(outputs, output)) return `it has no output ${quoted(output)}`;
  for (const text of rows) {
    const cubes = text.split(">");
    if (cubes.length !== frames || cubes.some(({ length }) => length !== inputs.length))
      return `${quoted(text)} is not ${frames === 1 ? "one row" : "two rows"} of its inputs`;
    if (rowsOfCube(cubes[frames - 1]).some((row) => +outputs[output][row] === value))
      return `${value} is the good value of ${output} in a row of ${quoted(text)}`;
  }
  return undefined;
}

/** What is wrong with the entry, if anything is. */
export function misfitOf(entry: CellEntry, cell: Cell): string | undefined {
  const obstacle = isCombinational(cell) ? obstacleToTable(cell) : "it is not combinational";
  if (obstacle) return obstacle;
  const inputs = inputsOf(cell);
  if (!isDeepStrictEqual([...entry.inputs].sort(), [...inputs].sort()))
    return `its inputs are ${inputs.join(", ") || "none"}`;
  const outputs = truthTablesOf(cell, entry.inputs);
  if (!isDeepStrictEqual(Object.entries(entry.outputs).sort(), Object.entries(outputs).sort()))
    return `its outputs are ${JSON.stringify(outputs)}`;
  return [entry.shorts, entry.opens]
    .flatMap((faults, kind) =>
      faults.flatMap(({ shows }) => shows.map((each) => misfitOfSymptom(entry, each, kind + 1))),
    )
    .find((misfit) => misfit !== undefined);
}
