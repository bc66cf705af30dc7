/** `scan` on two threads, on chips of about 100,000 and a million cells. It takes a quarter of an hour. */
import assert from "node:assert/strict";
import { printHeader, printRow, scanloom } from "./support/measure.js";
import { writeChip } from "./support/soc.js";

export default function ({ data }) {
  printHeader(
    "Blocks",
    "Flip-flops",
    "Faults",
    "Patterns",
    "Test coverage",
    "Wall s",
    "of which patterns",
    "CPU s",
    "Peak MB",
  );
  const [small, large] = [1, 10].map((groups) => {
    const run = scanloom("scan", writeChip(data, groups), {}, 2);
    assert.equal(run.aborted, 0);
    const seconds = [run.wall, run.seconds["generate-patterns"], run.cpu].map(Math.round);
    const coverage = `${run.testCoverage.toFixed(2)}%`;
    printRow(
      5 * groups,
      run.flipFlops,
      run.faults,
      run.patterns,
      coverage,
      ...seconds,
      run.megabytes,
    );
    return run;
  });
  const [wall, cpu, memory] = ["wall", "cpu", "megabytes"].map((key) =>
    (large[key] / small[key]).toFixed(1),
  );
  printRow("Growth, times", "", "", "", "", wall, "", cpu, memory);
}
