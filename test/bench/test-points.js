/** What test points gain in random-pattern coverage and in patterns, and what they cost. */
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runRecipe } from "../../dist/core/index.js";
import { openStaSlacks } from "../support/opensta.js";
import {
  benchFile,
  filesIn,
  layoutFiles,
  printHeader,
  printRow,
  scanloom,
  scratch,
} from "./support/measure.js";

const RANDOM_PATTERNS = 32768;
/** Each circuit with the most points that it gets. */
const RANDOM = { s5378: 32, s9234: 32, s13207: 32, s15850: 32, s38584: 32, s38417: 64 };
const PATTERNS = ["s13207", "s38584", "s38417", "ibex", "tinyRocket"];
/** Each design with its clock, and the most points that it gets. */
const TIMED = { gcd: ["clk", 8], ibex: ["clk_i", 37] };
const QUIET = { vectors: false, verify: "none" };

const change = (runs, name, digits = 0) => runs.map((run) => run[name].toFixed(digits)).join(" → ");

/** `grade` searches for no test, so the untestable faults are those that the generator proves. */
function randomRun(file, params) {
  const made = scanloom("scan", [file], { ...QUIET, effort: "low", ...params });
  const files = ["netlist.v", "test.json"].map((name) => {
    cpSync(join(made.out, name), join(scratch, name));
    return join(scratch, name);
  });
  const { detected, implied, faults } = scanloom("grade", files, {
    ...QUIET,
    random: RANDOM_PATTERNS,
  });
  const testable = faults - made.untestable;
  return {
    ...made,
    coverage: (100 * (detected + implied)) / testable,
  };
}

export function measureRandom(data, circuit) {
  const asked = { testPoints: RANDOM[circuit], testPointAim: "random" };
  const runs = [{}, asked].map((params) => randomRun(benchFile(data, circuit), params));
  const { testPoints, controlPoints, testPointFlipFlops, seconds } = runs[1];
  printRow(
    circuit,
    testPoints,
    controlPoints,
    testPointFlipFlops,
    change(runs, "coverage", 2),
    seconds["add-test-points"].toFixed(1),
  );
}

export function measurePatterns(data, design) {
  const circuit = benchFile(data, design);
  const files = circuit
    ? [circuit]
    : [
        ...filesIn(data, "pdk/nangate45", /\.lib(\.gz)?$/),
        ...filesIn(data, `designs/nangate45/${design}`, /\.(v\.gz|sdc)$/),
      ];
  const common = { ...QUIET, effort: circuit ? "normal" : "low" };
  const plain = scanloom("scan", files, common);
  const testPoints = Math.floor(plain.flipFlops / 100);
  const runs = [plain, scanloom("scan", files, { ...common, testPoints })];
  printRow(
    design,
    runs[1].testPoints,
    runs[1].controlPoints,
    change(runs, "patterns"),
    change(runs, "testCycles"),
    change(runs, "testCoverage", 2),
    change(runs, "addedArea"),
    change(runs, "cpu", 1),
  );
}

/** The clock is as fast as the design can take with scan alone. OpenSTA times each run, with its wires. */
export async function measureTiming(data, design) {
  const [clock, testPoints] = TIMED[design];
  const [liberty] = filesIn(data, "pdk/nangate45", /^Nangate.*\.lib/);
  const scan = async (periodNs, params) => {
    const sdc = join(scratch, "clock.sdc");
    writeFileSync(sdc, `create_clock -name core -period ${periodNs} ${clock}\n`);
    const out = join(scratch, "timed");
    const { artifacts, result } = await runRecipe({
      recipe: "scan",
      files: [...layoutFiles(data, "nangate45", design), sdc],
      params: { ...QUIET, atpg: false, timing: true, ...params },
      out,
      threads: 1,
    });
    const { rows } = openStaSlacks({ artifacts, out }, liberty);
    const slacks = rows.flatMap(({ theirsNs }) => theirsNs ?? []);
    const late = slacks.filter((slackNs) => slackNs < 0).length;
    return { ...result.metrics, worstNs: Math.min(...slacks), late };
  };
  const loose = await scan(10);
  const periodNs = Math.ceil(100 * (loose.clockPeriodNs - loose.worstNs)) / 100;
  const runs = [await scan(periodNs)];
  runs.push(await scan(periodNs, { testPoints, testPointAim: "random", testPointPatterns: 1024 }));
  const { testPoints: added, controlPoints } = runs[1];
  printRow(
    design,
    added,
    controlPoints,
    periodNs,
    change(runs, "worstNs", 3),
    change(runs, "late"),
  );
}

export default async function ({ data }) {
  const first = ["Design", "Points", "Control"];
  printHeader(...first, "Flip-flops", "Test coverage, %", "Search, s");
  for (const circuit of Object.keys(RANDOM)) measureRandom(data, circuit);
  printHeader(...first, "Patterns", "Cycles", "Test coverage, %", "Added area", "CPU, s");
  for (const design of PATTERNS) measurePatterns(data, design);
  printHeader(...first, "Period, ns", "Worst slack, ns", "Late endpoints");
  for (const design of Object.keys(TIMED)) await measureTiming(data, design);
}
