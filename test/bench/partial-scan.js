/** Each partial-scan method and free scan on one chain, beside its paper and beside full scan. */
import { packagePath } from "../../dist/core/package-root.js";
import { benchFile, printHeader, printRow, scanloom } from "./support/measure.js";

const DEFAULTS = ["timer", "s838.1", "s1423", "s5378", "s9234", "b12"];

/** Scan flip-flops from Table 2 of Hamada, Aikyo and Machida. */
const SELF_LOOPS = { s27: 2, s298: 7, s344: 9, s386: 5, s510: 5, s526: 14 };

/** From their Table 1: scan flip-flops with all cycles broken, and with BALLAST. */
// prettier-ignore
const KERNELS = {
  s1196: [0, 16], s1423: [71, 72], s5378: [30, 162], s9234: [152, 217], s13207: [310, 536],
  s15850: [441, 561], s35932: [306, 1728], s38417: [1080, 1397], s38584: [1115, 1447],
};

/** From Lin and others: free flip-flops, and multiplexers for the loops that are left. */
// prettier-ignore
const FREE = {
  s641: [6, 3], s1196: [3, 0], s1423: [5, 21], "s9234.1": [39, 43], s13207: [157, 55],
  s15850: [127, 82], s35932: [1431, 9], s38584: [1288, 29],
};

const RESULTS = ["Area (full scan)", "Cycles (full scan)", "Coverage, %", "Lost"];
/** Sequential tests of larger circuits take too long for a table. */
const MAXIMUM_LINES = 20_000;

const grouped = (count) => Math.round(count).toLocaleString("en");
const beside = (ours, theirs) => (theirs === undefined ? ours : `${ours} (${theirs})`);

function measure(data, recipe, circuit, params = {}) {
  const file = benchFile(data, circuit) ?? packagePath(`recipes/designs/${circuit}.v`);
  // The number in an ISCAS'89 name counts the circuit's lines.
  const atpg = !(Number(/\d+/.exec(circuit)) > MAXIMUM_LINES);
  const run = scanloom(recipe, [file], { chains: 1, vectors: false, atpg, ...params });
  const results = run.testCycles
    ? [
        beside(grouped(run.addedArea), grouped(run.plainScanArea)),
        beside(grouped(run.testCycles - run.chainTestCycles), grouped(run.baselineCycles)),
        run.testCoverage.toFixed(1),
        run.lostFaults,
      ]
    : [grouped(run.addedArea), "", "", ""];
  return { ...run, results };
}

export function defaults(data) {
  printHeader(
    "Design",
    "Flip-flops",
    "`cycles`: scanned",
    "Coverage, %",
    "`coverage`: scanned",
    ...RESULTS,
    "CPU s",
  );
  for (const circuit of DEFAULTS) {
    const pure = measure(data, "partial-scan", circuit, { method: "cycles" });
    const run = measure(data, "partial-scan", circuit);
    const before = [pure.scanFlipFlops, pure.testCoverage.toFixed(1)];
    printRow(
      circuit,
      run.flipFlops,
      ...before,
      run.scanFlipFlops,
      ...run.results,
      run.cpu.toFixed(0),
    );
  }
}

export function selfLoops(data) {
  printHeader("Circuit", "Flip-flops", "Scanned (paper)", ...RESULTS);
  for (const [circuit, paper] of Object.entries(SELF_LOOPS)) {
    const run = measure(data, "partial-scan", circuit, { method: "self-loops" });
    printRow(circuit, run.flipFlops, beside(run.scanFlipFlops, paper), ...run.results);
  }
}

export function kernels(data) {
  printHeader("Design", "Flip-flops", "`method`", "Scanned (published)", ...RESULTS);
  const designs = [
    ...Object.entries(KERNELS).map(([name, [acyclic, ballast]]) => [name, { acyclic, ballast }]),
    ["weave", { ballast: undefined }],
    ["heddle", { ballast: undefined, switches: undefined }],
  ];
  for (const [name, methods] of designs) {
    Object.entries(methods).forEach(([method, paper], at) => {
      const run = measure(data, "partial-scan", name, { method });
      const design = at === 0 ? [name, run.flipFlops] : ["", ""];
      printRow(...design, method, beside(run.scanFlipFlops, paper), ...run.results);
    });
  }
}

export function free(data) {
  const partial = ["`partial`: for loops (paper)", "In all"];
  printHeader("Circuit", "Flip-flops", "Free (paper)", ...RESULTS, ...partial);
  for (const [circuit, [paths, loops]] of Object.entries(FREE)) {
    const run = measure(data, "free-scan", circuit);
    const some = measure(data, "free-scan", circuit, { partial: true, atpg: false });
    const multiplexers = [beside(some.loopMultiplexers, loops), some.scanFlipFlops];
    printRow(
      circuit,
      run.flipFlops,
      beside(run.freeScanFlipFlops, paths),
      ...run.results,
      ...multiplexers,
    );
  }
}

export default function ({ data }) {
  for (const table of [defaults, selfLoops, kernels, free]) table(data);
}
