import type { Cell, Library } from "scanloom/sdk/netlist";
import { counted, listSome, wildcardMatcher, type InputFile } from "scanloom/sdk/plugin";
import { nanosecondsOf, type Warn } from "../source.js";
import { readCell, settingsOf } from "./cell.js";
import { groupsOf, parseLiberty } from "./liberty-tree.js";
import { timingSource } from "./timing.js";

const FUNCTIONAL_GROUPS = new Set(
  "library cell type pin bus bundle pg_pin ff latch ff_bank latch_bank statetable test_cell".split(
    " ",
  ),
);

/** The corners of one library differ in loads, and agree in this. */
function behaviourText({ pins, states }: Cell): string {
  return JSON.stringify([pins.map((pin) => [pin.name, pin.function, pin.threeState]), states]);
}

/** Merges the files' cells. Of two cells with one name, the first counts. */
export function readLibrary(
  files: readonly InputFile[],
  warn: Warn,
  excluded: readonly string[] = [],
): Library {
  const isExcluded = wildcardMatcher(excluded);
  let maxFanout: number | undefined;
  const cells = new Map<string, Cell>();
  let timeUnitNs: number | undefined;
  for (const file of files) {
    const conflicts: string[] = [];
    for (const library of parseLiberty(file, (type) => FUNCTIONAL_GROUPS.has(type), warn)) {
      timeUnitNs ??= nanosecondsOf(library.attributes.get("time_unit"));
      const fanout = Math.floor(Number(library.attributes.get("default_max_fanout")));
      if (fanout >= 2) maxFanout = Math.min(maxFanout ?? fanout, fanout);
      const settings = settingsOf(library);
      for (const group of groupsOf(library, "cell")) {
        const cell = readCell(group, settings);
        const earlier = cells.get(cell.name);
        if (!earlier)
          cells.set(cell.name, isExcluded(cell.name) ? { ...cell, dontUse: true } : cell);
        else if (behaviourText(earlier) !== behaviourText(cell)) conflicts.push(cell.name);
      }
    }
    if (conflicts.length > 0) {
      const what = `${counted(conflicts.length, "cell")} defined differently before`;
      warn(`${file.path}: the first definition is kept for ${what}: ${listSome(conflicts)}.`);
    }
  }
  const idle = excluded.filter((pattern) => ![...cells.keys()].some(wildcardMatcher([pattern])));
  if (idle.length > 0) warn(`\`excludeCells\` matches no cell with ${listSome(idle)}.`);
  return { cells, timeUnitNs, maxFanout, timingOf: timingSource(files) };
}
