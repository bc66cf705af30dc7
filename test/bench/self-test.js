/** `bist` on Lin's data paths, on ours, and on public designs. `--peer genericfir=PATH` adds that. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../dist/core/package-root.js";
import { benchFile, filesIn, printHeader, printRow, scanloom, scratch } from "./support/measure.js";

const VARIANTS = { BIBS: {}, "BIBS, 32 bits": { maxWidth: 32 }, "K&A": { method: "ka" } };

/** By variant: Lin's registers, and clocks for 99.5% and 100%. */
const PAPER = {
  c5a2m: [
    [9, 1440, 7300],
    [11, 972, 2642],
    [15, 782, 2172],
  ],
  c3a2m: [
    [7, 2060, 9240],
    [8, 2840, 5990],
    [15, 782, 2172],
  ],
  c4a4m: [
    [10, 1900, 19120],
    [14, 1902, 6262],
    [22, 1037, 2172],
  ],
};
const FIR_TAPS = 4;

const example = (name) => [packagePath("recipes/designs", `${name}.v`)];
const percent = (value) => (Math.floor(100 * value) / 100).toFixed(2);

function printPaperTable() {
  printHeader(
    "Circuit",
    "Method",
    "Registers (Lin)",
    "Kernels",
    "Widest",
    "Added area, %",
    "Clocks for 99.5% (Lin)",
    "Reached, %",
    "Clocks for 100% (Lin)",
    "Reached, %",
  );
  for (const [circuit, rows] of Object.entries(PAPER)) {
    Object.entries(VARIANTS).forEach(([variant, params], row) => {
      const [registers, ...clocks] = rows[row];
      const runs = [99.5, 100].map((coverage) =>
        scanloom("bist", example(circuit), { ...params, coverage }),
      );
      const [{ testRegisters, kernels, widestKernel, areaOverhead }] = runs;
      printRow(
        circuit,
        variant,
        `${testRegisters} (${registers})`,
        kernels,
        widestKernel,
        areaOverhead.toFixed(0),
        ...runs.flatMap((run, at) => [
          `${run.testCycles} (${clocks[at]})`,
          percent(run.functionalCoverage),
        ]),
      );
    });
  }
}

function printDesign(name, files, method = "bibs") {
  const run = scanloom("bist", files, { method });
  const exploring = run.seconds["embed-kernels"] + run.seconds["explore-designs"];
  printRow(
    name,
    method,
    run.flipFlops,
    `${run.testRegisters} (${run.cbilboRegisters})`,
    run.areaOverhead.toFixed(0),
    run.testCycles,
    percent(run.functionalCoverage),
    percent(run.testCoverage),
    exploring.toFixed(1),
    run.cpu.toFixed(0),
  );
}

export default async function ({ data, peers }) {
  printPaperTable();
  printHeader(
    "Design",
    "Method",
    "Flip-flops",
    "Test registers (CBILBO)",
    "Added area, %",
    "Clocks",
    "Functional coverage, %",
    "Test coverage, %",
    "Exploring, s",
    "Whole run, CPU s",
  );
  for (const name of ["cosine", "lattice"])
    for (const method of ["bibs", "bilbo", "cbilbo", "ka"])
      printDesign(name, example(name), method);
  printDesign("s5378", [benchFile(data, "s5378")]);
  printDesign("nangate45/gcd", [
    ...filesIn(data, "designs/nangate45/gcd", /\.v$/),
    ...filesIn(data, "pdk/nangate45", /typical\.lib/),
  ]);
  if (!peers.genericfir) return;
  const shorter = join(scratch, "genericfir.v");
  writeFileSync(
    shorter,
    readFileSync(peers.genericfir, "utf8").replace(/NTAPS=\d+/, `NTAPS=${FIR_TAPS}`),
  );
  printDesign(`genericfir, ${FIR_TAPS} taps`, [shorter]);
}
