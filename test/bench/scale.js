/** `scan` on generated designs that are very large, very deep or very wide, and the time to start. */
import assert from "node:assert/strict";
import { rmSync, statSync } from "node:fs";
import { InputFile } from "../../dist/core/engine/input-file.js";
import { packagePath } from "../../dist/core/package-root.js";
import {
  writeCopies,
  writeLargeLibrary,
  writePlacedDesign,
  writeRippleCounter,
  writeSeries,
  writeWideNet,
} from "../support/large-design.js";
import {
  benchFile,
  filesIn,
  printHeader,
  printRow,
  scanloom,
  scratch,
  timed,
} from "./support/measure.js";

const [LIBERTY, LEF] = ["lib", "lef"].map((type) => packagePath(`recipes/designs/loom.${type}`));

function measure(title, files, params = {}) {
  const run = scanloom("scan", files, params);
  const coverage = run.patterns ? `${(Math.floor(run.testCoverage * 100) / 100).toFixed(2)}%` : "";
  const seconds = [run.cpu.toFixed(1), run.wall.toFixed(1)];
  printRow(title, run.patterns ?? "", coverage, ...seconds, run.megabytes);
  return run;
}

function printGrowth(small, large) {
  const growth = ["cpu", "wall", "megabytes"].map((key) => (large[key] / small[key]).toFixed(1));
  printRow("Growth, times", "", "", ...growth);
}

/** The median of runs in turn, so that a change of load falls on both. */
function printStartUp() {
  const commands = [
    ["-e", ""],
    [packagePath("dist/core/cli/main.js"), "--help"],
  ];
  const rounds = Array.from({ length: 21 }, () =>
    commands.map((args) => timed(process.execPath, args).wall),
  );
  const [bare, help] = commands.map(
    (_, command) => rounds.map((round) => round[command]).sort((a, b) => a - b)[10],
  );
  printHeader("Bare Node, s", "`--help`, s", "Ratio");
  printRow(bare, help, (help / bare).toFixed(2));
}

export default function ({ data }) {
  printStartUp();
  printHeader("Design", "Patterns", "Test coverage", "CPU s", "Wall s", "Peak MB");
  printGrowth(
    ...[10_000, 100_000].map((flipFlops) =>
      measure(
        `${(10 * flipFlops).toLocaleString("en")} placed cells`,
        [...writePlacedDesign(scratch, flipFlops), LIBERTY, LEF],
        { atpg: false },
      ),
    ),
  );

  const s38417 = new InputFile(benchFile(data, "s38417")).text();
  printGrowth(
    measure("s38417", [writeCopies(scratch, s38417, 1)]),
    measure("Ten copies of s38417", [writeCopies(scratch, s38417, 10)]),
  );

  measure("100,000 gates in series, `.bench`", [writeSeries(scratch, 100_000, "bench")]);
  measure("100,000 gates in series, Verilog", [writeSeries(scratch, 100_000, "v"), LIBERTY]);
  measure("A net with 100,000 sinks", [writeWideNet(scratch, 100_000), LIBERTY]);
  const ripple = [writeRippleCounter(scratch, 10_000), LIBERTY];
  const { repairs, seconds } = measure("A ripple counter of 10,000 stages", ripple, {
    atpg: false,
    verify: "none",
    vectors: false,
  });
  assert.equal(repairs, 9999);
  assert.ok(seconds["repair-rules"] < 20, "the repairs take too long");

  const [sky130] = filesIn(data, "pdk/sky130hd", /\.lib(\.gz)?$/);
  const library = writeLargeLibrary(scratch, new InputFile(sky130).text(), 500 * 2 ** 20);
  measure(`spm with ${Math.round(statSync(library).size / 2 ** 20)} MB of Liberty`, [
    library,
    ...filesIn(data, "designs/sky130hd/spm").filter((file) => !file.includes("before_layout")),
    ...filesIn(data, "pdk/sky130hd", /\.t?lef(\.gz)?$/),
  ]);
  rmSync(library);
}
