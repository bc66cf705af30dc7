/** Each partial-scan method and free scan on one chain, beside the figures of its paper. */
import { packagePath } from "../../dist/core/package-root.js";
import { benchFile, printHeader, printRow, scanloom } from "./support/measure.js";

/** By method and circuit: the scan flip-flops to compare with. */
const METHODS = {
  cycles: {
    s1423: 21,
    s5378: 30,
    s9234: 53,
    s13207: 59,
    s15850: 88,
    s35932: 306,
    s38417: 374,
    s38584: 292,
  },
  acyclic: {
    s1196: 0,
    s1423: 71,
    s5378: 30,
    s9234: 152,
    s13207: 310,
    s15850: 441,
    s35932: 306,
    s38417: 1080,
    s38584: 1115,
    weave: "-",
  },
  ballast: {
    s1196: 16,
    s1423: 72,
    s5378: 162,
    s9234: 217,
    s13207: 536,
    s15850: 561,
    s35932: 1728,
    s38417: 1397,
    s38584: 1447,
    weave: "-",
    heddle: "-",
  },
  switches: { weave: "-", heddle: "-" },
  "self-loops": { s27: 2, s298: 7, s344: 9, s386: 5, s510: 5, s526: 14, s1423: "-" },
  layout: { s1423: 29, s5378: 31, s9234: 60, s13207: 70, s15850: 104 },
};
/** Tracks added by the traditional and by the layout-driven flow. */
const TRACKS = {
  s1423: [9, 7],
  s5378: [80, 24],
  s9234: [83, 27],
  s13207: [98, 36],
  s15850: [99, 10],
};
const FREE = {
  s641: 6,
  s1196: 3,
  s1423: 5,
  "s9234.1": 39,
  s13207: 157,
  s15850: 127,
  s35932: 1431,
  s38584: 1288,
};
const PARTIAL_FREE = { s641: 3, s5378: 6, s35932: 9, s38584: 29 };

const RESULTS = [
  "Added area",
  "Coverage, %",
  "Lost faults",
  "Cycles (full scan)",
  "Selection, s",
  "Run, s",
];
/** Sequential tests of larger circuits take too long for a table. */
const MAXIMUM_GATES_WITH_LOOPS = 10_000;
const MAXIMUM_GATES = 20_000;

export default async function ({ data }) {
  function measure(recipe, circuit, params, mostGates) {
    const file = benchFile(data, circuit) ?? packagePath(`recipes/designs/${circuit}.v`);
    // The number in an ISCAS'89 name counts the circuit's lines.
    const atpg = !(Number(/\d+/.exec(circuit)) > mostGates);
    const run = scanloom(recipe, [file], { chains: 1, vectors: false, atpg, ...params });
    const tests = atpg
      ? [
          run.faultCoverage.toFixed(2),
          run.lostFaults,
          `${run.testCycles - run.chainTestCycles} (${run.baselineCycles})`,
        ]
      : ["-", "-", "-"];
    return {
      ...run,
      cells: [run.addedArea, ...tests, run.seconds.select.toFixed(1), run.cpu.toFixed(0)],
    };
  }

  for (const [method, circuits] of Object.entries(METHODS)) {
    const mostGates = ["cycles", "layout"].includes(method)
      ? MAXIMUM_GATES_WITH_LOOPS
      : MAXIMUM_GATES;
    printHeader(`\`${method}\``, "Flip-flops", "Scanned (paper)", ...RESULTS);
    for (const [circuit, paper] of Object.entries(circuits)) {
      const run = measure("partial-scan", circuit, { method }, mostGates);
      printRow(circuit, run.flipFlops, `${run.scanFlipFlops} (${paper})`, ...run.cells);
    }
  }

  printHeader(
    "Added tracks; wire, µm",
    "Depth-first (paper)",
    "Shortest order",
    "`layout` (paper)",
  );
  for (const [circuit, paper] of Object.entries(TRACKS)) {
    const flows = [{ order: "depth-first" }, { order: "wirelength" }, { method: "layout" }];
    const cells = flows.map((flow, index) => {
      const run = measure("partial-scan", circuit, { tracks: true, ...flow }, 0);
      const published = index === 1 ? "" : ` (${paper[index / 2]})`;
      return `${run.addedTracks}${published}; ${run.scanWireUm.toFixed(0)}`;
    });
    printRow(circuit, ...cells);
  }

  printHeader("`free-scan`", "Flip-flops", "Free (paper)", ...RESULTS);
  for (const [circuit, paper] of Object.entries(FREE)) {
    const run = measure("free-scan", circuit, {}, MAXIMUM_GATES);
    printRow(circuit, run.flipFlops, `${run.freeScanFlipFlops} (${paper})`, ...run.cells);
  }
  printHeader("With `partial`", "Multiplexers (paper)", "Free");
  for (const [circuit, paper] of Object.entries(PARTIAL_FREE)) {
    const run = measure("free-scan", circuit, { partial: true }, 0);
    printRow(circuit, `${run.scanFlipFlops} (${paper})`, run.freeScanFlipFlops);
  }
}
