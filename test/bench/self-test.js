/** `bist` on Lin's data paths, on ours, and on public designs, each beside full scan. */
import { packagePath } from "../../dist/core/package-root.js";
import { benchFile, filesIn, printHeader, printRow, scanloom } from "./support/measure.js";

const VARIANTS = {
  bibs: {},
  "bibs, 32 bits": { maxWidth: 32 },
  ka: { method: "ka" },
  bilbo: { method: "bilbo" },
  cbilbo: { method: "cbilbo" },
  combilbo: { method: "combilbo" },
};
const METHODS = Object.keys(VARIANTS).filter((name) => !VARIANTS[name].maxWidth);

/** By variant: Lin's test registers, and clocks for 100%. */
const PAPER = {
  c5a2m: { bibs: [9, 7300], "bibs, 32 bits": [11, 2642], ka: [15, 2172] },
  c3a2m: { bibs: [7, 9240], "bibs, 32 bits": [8, 5990], ka: [15, 2172] },
  c4a4m: { bibs: [10, 19120], "bibs, 32 bits": [14, 6262], ka: [22, 2172] },
};

const example = (name) => [packagePath("recipes/designs", `${name}.v`)];
const percent = (value) => (Math.floor(10 * value) / 10).toFixed(1);

/** As Lin counts: the self-test alone, until no testable fault of the original logic is left. */
function clocksForAll(files, params) {
  const run = scanloom("bist", files, { ...params, coverage: 100, topUp: false });
  return run.functionalCoverage === 100 ? run.selfTestCycles : "not reached";
}

function printDesign(name, files, variants) {
  let area;
  for (const variant of variants) {
    const run = scanloom("bist", files, VARIANTS[variant]);
    const [registers, clocks] = PAPER[name]?.[variant] ?? [];
    printRow(
      area ? "" : name,
      variant,
      registers ? `${run.testRegisters} (${registers})` : run.testRegisters,
      clocks ? `${clocksForAll(files, VARIANTS[variant])} (${clocks})` : "",
      percent(run.testCoverage),
      run.testCycles,
      percent(run.selfTestCoverage),
      run.selfTestCycles,
      run.areaOverhead.toFixed(0),
    );
    area ??= (100 * run.addedArea) / run.areaOverhead;
  }
  const scan = scanloom("scan", files, { keepStructure: true });
  const overhead = ((100 * scan.addedArea) / area).toFixed(0);
  printRow("", "full scan", "", "", percent(scan.testCoverage), scan.testCycles, "", "", overhead);
}

export default function ({ data }) {
  printHeader(
    "Design",
    "Method",
    "Test registers (Lin)",
    "Clocks for 100% (Lin)",
    "Whole netlist, %",
    "Cycles",
    "Chip alone, %",
    "Its cycles",
    "Added area, %",
  );
  for (const name of Object.keys(PAPER)) printDesign(name, example(name), Object.keys(VARIANTS));
  for (const name of ["cosine", "lattice"]) printDesign(name, example(name), METHODS);
  printDesign("s5378", [benchFile(data, "s5378")], ["bibs"]);
  const gcd = [
    ...filesIn(data, "designs/nangate45/gcd", /\.v$/),
    ...filesIn(data, "pdk/nangate45", /typical\.lib/),
  ];
  printDesign("nangate45/gcd", gcd, ["bibs"]);
}
