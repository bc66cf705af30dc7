/** What a second thread gains, and the memory that the largest circuit takes. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { benchFile, layoutFiles, printHeader, printRow, scanloom } from "./support/measure.js";

export default function ({ data }) {
  printHeader(
    "Circuit",
    "Patterns",
    "Aborted",
    "1 thread, s",
    "2 threads, s",
    "Gain",
    "Same files",
    "Peak MB",
  );
  const ibex = layoutFiles(data, "nangate45", "ibex").filter((path) => /\.(lib|v)\b/.test(path));
  for (const [circuit, recipe, files] of [
    ["b17", "atpg", [benchFile(data, "b17")]],
    ["b18_opt", "atpg", [benchFile(data, "b18_opt")]],
    ["ibex", "scan", ibex],
  ]) {
    const [one, two] = [1, 2].map((threads) => scanloom(recipe, files, {}, threads));
    const same = readdirSync(one.out)
      .filter((name) => name !== "result.json" && name !== "report.html")
      .every((name) => readFileSync(join(one.out, name)).equals(readFileSync(join(two.out, name))));
    const times = [one.wall, two.wall, one.wall / two.wall].map((value) => value.toFixed(2));
    printRow(circuit, two.patterns, two.aborted, ...times, same ? "yes" : "NO", two.megabytes);
  }
}
