/** The time that `compare` takes on two threads, and what the cache saves. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../dist/core/package-root.js";
import {
  benchFile,
  filesIn,
  printHeader,
  printRow,
  scanloom,
  scratch,
  timed,
} from "./support/measure.js";

export default async function ({ data }) {
  const mapped = (design) => [
    ...filesIn(data, "pdk/nangate45", /typical\.lib|_tech\.lef|_stdcell\.lef/),
    ...filesIn(data, `designs/nangate45/${design}`),
  ];
  printHeader("Design", "Ranked", "Chosen", "Its cycles", "Full scan's", "Reproduced", "Wall s");
  const designs = { "nangate45/gcd": mapped("gcd"), s5378: [benchFile(data, "s5378")] };
  for (const [name, files] of Object.entries(designs)) {
    const run = scanloom("compare", files, {}, 2);
    const rows = readFileSync(join(run.out, "compare.csv"), "utf8")
      .split("\n")
      .map((line) => line.split(","));
    const again = scanloom(join(run.out, "chosen.yaml"), files);
    const isSame = rows[0].slice(4, 10).every((metric) => again[metric] === run[metric]);
    const fullScan = rows.find((row) => row[1] === "scan")[rows[0].indexOf("testCycles")];
    printRow(
      name,
      run.rankedMethods,
      rows[1][1],
      run.testCycles,
      fullScan,
      isSame ? "yes" : "no",
      run.wall.toFixed(0),
    );
  }

  printHeader("`scan` on nangate45/aes", "Wall s");
  process.env.SCANLOOM_CACHE = join(scratch, "cache");
  const runs = {
    "First run": [],
    Unchanged: [],
    "Another exporter option": ["--set", "flatten=true"],
  };
  for (const [name, flags] of Object.entries(runs)) {
    const args = [packagePath("dist/core/cli/main.js"), "run", "scan", ...mapped("aes"), ...flags];
    printRow(name, timed(process.execPath, args).wall.toFixed(1));
  }
}
