/** Scan on ibex, then changes as layout makes them, then `atpg` with test.json. `--peer keep=FOLDER` keeps those runs. */
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { LaidOut } from "../support/layout-changes.js";
import { filesIn, printHeader, printRow, scanloom, scratch } from "./support/measure.js";

const SKY130 = {
  buffer: ["sky130_fd_sc_hd__buf_2", "A", "X"],
  inverter: ["sky130_fd_sc_hd__inv_2", "A", "Y"],
  clock: "CLK",
  scanIn: "SCD",
};
const RUNS = { scan: {}, illinois: { baseline: false }, "scan-forest": { baseline: false } };

export default function roundTrip({ data, peers }) {
  const [library] = filesIn(data, "pdk/sky130hd", /\.lib/);
  const libraryText = gunzipSync(readFileSync(library)).toString();
  const cells = new Set(libraryText.match(/sky130_fd_sc_hd__\w+/g));
  const larger = (cell) => [cell.replace(/_1$/, "_2")].find((name) => cells.has(name));
  const design = filesIn(data, "designs/sky130hd/ibex", /\.v/);
  printHeader("Recipe", "Cells added", "Reordered", "Coverage", "Then", "Cycles", "Then");
  for (const [recipe, params] of Object.entries(RUNS)) {
    const first = scanloom(recipe, [library, ...design], { ...params, effort: "low" });
    const [netlist, description] = ["laid-out.v", "test.json"].map((name) => join(scratch, name));
    cpSync(join(first.out, "test.json"), description);
    const laidOut = new LaidOut(readFileSync(join(first.out, "netlist.v"), "utf8"), SKY130);
    if (recipe === "scan") laidOut.reorder(JSON.parse(readFileSync(description, "utf8")));
    laidOut.resize(larger).buffer(["SCD", "SCE", "D", "RESET_B", "A", "A1"], 9).clockTree(16);
    writeFileSync(netlist, laidOut.toString());
    const again = scanloom("atpg", [library, netlist, description], { effort: "low" });
    if (peers.keep) cpSync(again.out, join(peers.keep, recipe), { recursive: true });
    printRow(
      recipe,
      laidOut.added.length,
      again.reorderedCells,
      ...[first, again].map(({ testCoverage }) => `${testCoverage.toFixed(2)}%`),
      ...[first, again].map(({ testCycles }) => testCycles),
    );
  }
}
