/** Scan on ibex, then changes as layout makes them, then `atpg` with test.json. */
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { LaidOut } from "../support/layout-changes.js";
import { filesIn, printHeader, printRow, scanloom, scratch } from "./support/measure.js";

const NANGATE = {
  buffer: ["BUF_X2", "A", "Z"],
  inverter: ["INV_X2", "A", "ZN"],
  clock: "CK",
  scanIn: "SI",
};
const RUNS = { scan: { chains: 4 }, illinois: {}, "scan-forest": {} };

export default function roundTrip({ data }) {
  const [library] = filesIn(data, "pdk/nangate45", /^Nangate.*\.lib/);
  const libraryText = gunzipSync(readFileSync(library)).toString();
  const larger = (cell) =>
    [cell.replace(/_X1$/, "_X2")].find((name) => libraryText.includes(`cell (${name})`));
  const design = filesIn(data, "designs/nangate45/ibex", /\.v/);
  printHeader("Recipe", "Cells added", "Reordered", "Coverage", "Then", "Cycles", "Then");
  for (const [recipe, params] of Object.entries(RUNS)) {
    const first = scanloom(recipe, [library, ...design], { ...params, effort: "low" }, 2);
    const [netlist, description] = ["laid-out.v", "test.json"].map((name) => join(scratch, name));
    cpSync(join(first.out, "test.json"), description);
    const laidOut = new LaidOut(readFileSync(join(first.out, "netlist.v"), "utf8"), NANGATE);
    if (recipe === "scan") laidOut.reorder(JSON.parse(readFileSync(description, "utf8")));
    laidOut.resize(larger).buffer(["SI", "SE", "D", "RN", "A", "A1"], 9).clockTree(16);
    writeFileSync(netlist, laidOut.toString());
    const again = scanloom("atpg", [library, netlist, description], { effort: "low" }, 2);
    printRow(
      recipe,
      laidOut.added.length,
      again.reorderedCells,
      ...[first, again].map(({ testCoverage }) => `${testCoverage.toFixed(2)}%`),
      ...[first, again].map(({ testCycles }) => testCycles),
    );
  }
}
