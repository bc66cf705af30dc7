import type { Cell } from "scanloom/sdk/netlist";
import { definePlugin, DftError, listSome, optionsOf, quoted } from "scanloom/sdk/plugin";
import type { CellNetlists } from "../cell-netlists.js";
import type { CellEntry } from "../cell-table.js";
import { inputsOf, isCombinational, obstacleToTable } from "../rows.js";
import { entryOf } from "./defects.js";
import { flatten, NotUnderstood } from "./flatten.js";
import { networkOf } from "./network.js";
import type { StrengthRange } from "./switch-level.js";

/** From processes with fins, whose transistors are alike, to those with a weak, high-threshold p. */
const ANY_PROCESS: StrengthRange = [0.9, 5];

function derive(cell: Cell, netlists: CellNetlists, nStrength: StrengthRange): CellEntry {
  const obstacle = obstacleToTable(cell);
  if (obstacle) throw new NotUnderstood(obstacle);
  const subcircuit = netlists.subcircuits.get(cell.name.toLowerCase())!;
  return entryOf(cell, networkOf(cell, subcircuit, flatten(subcircuit, netlists)), nStrength);
}

export default definePlugin({
  name: "derive-cell-table",
  kind: "generator",
  summary: "Find the input rows that show each short and open transistor of the library's cells.",
  options: optionsOf({
    nStrength: {
      type: "number",
      minimum: 0.5,
      maximum: 10,
      description:
        "The saturation current of an n transistor over that of a p transistor of its size. If it is given, more shorts have a sure outcome.",
    },
  }),
  needs: ["library", "cellNetlists"],
  uses: ["cellTable"],
  provides: ["cellTable"],
  async run(context, { nStrength }) {
    const netlists = context.get("cellNetlists");
    const described = [...context.get("library").cells.values()].filter(({ name }) =>
      netlists.subcircuits.has(name.toLowerCase()),
    );
    if (described.length === 0) {
      const names = listSome([...netlists.subcircuits.keys()].map(quoted), 3);
      throw new DftError("spice-mismatch", {
        message: `no subcircuit is a cell of the Liberty files: there are ${names}.`,
        hint: "Give the Liberty and SPICE files of one library.",
      });
    }
    const range: StrengthRange = nStrength ? [nStrength, nStrength] : ANY_PROCESS;
    const cells = new Map(context.find("cellTable")?.cells);
    const skipped = new Map<string, string>();
    // All of the library, since later steps add cells, and the table may serve other designs.
    const wanted = described.filter(
      (cell) => !cells.has(cell.name) && isCombinational(cell) && inputsOf(cell).length > 0,
    );
    for (const [done, cell] of wanted.entries()) {
      await context.progress(done, wanted.length, "cells");
      try {
        cells.set(cell.name, derive(cell, netlists, range));
      } catch (error) {
        if (!(error instanceof NotUnderstood)) throw error;
        skipped.set(cell.name, error.message);
      }
    }
    return { cellTable: { cells, skipped } };
  },
});
