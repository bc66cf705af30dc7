/** The methods for shorter tests, beside their papers and beside plain chains on as many pins. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { benchFile, printHeader, printRow, scanloom } from "./support/measure.js";

/**
 * From Table 1 of Xiang and others: scan inputs, groups, and as percent of one chain's the cycles,
 * mean power and peak power; then the data, from their Table 2.
 */
const FOREST = {
  s1423: [13, 30, 9.9, 15.58, 6.72, "-"],
  s5378: [11, 66, 3.67, 8.89, 8.64, 33.68],
  s9234: [15, 90, 3.11, 7.34, 7.45, 37.48],
  s13207: [30, 186, 1.17, 1.19, 1.25, 28.52],
  s15850: [12, 101, 2.3, 2.3, 5.39, 20.87],
  s35932: [2, 11, 0.18, 0.32, 0.41, 1.14],
  s38417: [20, 84, 0.23, 0.22, 0.61, 4.88],
  s38584: [10, 96, 0.96, 0.98, 1.75, 6.58],
};

/** Cycles of full scan, pre-parity and post-parity, from Tables II and III of Fujiwara and Yamamoto. */
const PARITY = {
  s298: [629, 495, 507],
  s641: [1619, 579, 742],
  s820: [977, 487, 606],
  s1196: [3647, 359, 324],
  s1423: [9524, 7894, 8038],
  s1488: [1196, 617, 981],
  s5378: [89639, 76739, 77262],
};

/** Cycles from Table 4 of Chang and Lin. */
// prettier-ignore
const ACTIVE = {
  s208: 175, s298: 238, s344: 158, s349: 159, s382: 506, s386: 271, s444: 421, s510: 162,
  s526: 789, s641: 314, s713: 307, s820: 375, s832: 354, s953: 249, s1196: 413, s1238: 393,
  s1423: 1746, s1488: 358, s1494: 365, s5378: 13262,
};

/** Cycles within twice the wire of a nearest-neighbour order, from Table 2 of Kyotani and others. */
// prettier-ignore
const REORDER = {
  s5378: 6380, s9234: 10973, s13207: 31860, s15850: 25152, s35932: 21790, s38417: 93992,
  s38584: 80669,
};

const grouped = (count) => count?.toLocaleString("en") ?? "";

/** `cycles` leaves out the chain test, as the papers do. */
function measure(data, recipe, circuit, params) {
  const run = scanloom(recipe, [benchFile(data, circuit)], { vectors: false, ...params });
  const cycles = run.testCycles - run.chainTestCycles;
  return { ...run, cycles };
}

/** The compacted full-scan patterns on some chains of equal length. */
function plainCycles({ baselinePatterns, flipFlops }, chains) {
  return (baselinePatterns + 1) * Math.ceil(flipFlops / chains) + baselinePatterns;
}

export function forest(data, circuits = Object.keys(FOREST)) {
  const shares = ["Cycles, %", "Mean power, %", "Peak power, %", "Stimulus, %"];
  const titles = [
    "Inputs, outputs",
    "Groups",
    "Cycles",
    "One chain",
    ...shares,
    "`testDataBits`, %",
  ];
  printHeader("Circuit", ...titles, "Plain chains on as many pins", "Lost");
  for (const circuit of circuits) {
    const [scanInputs, groups, ...paper] = FOREST[circuit];
    const run = measure(data, "scan-forest", circuit, { scanInputs });
    const percents = [
      run.cycles / run.baselineCycles,
      run.togglesPerPattern / run.baselineTogglesPerPattern,
      run.peakTogglesPerPattern / run.baselinePeakTogglesPerPattern,
      run.stimulusBits / run.baselineStimulusBits,
      run.testDataBits / run.baselineTestDataBits,
    ].map((share) => (100 * share).toPrecision(2));
    printRow(
      circuit,
      `${run.scanInputs}, ${run.scanOutputs}`,
      `${run.groups} (${groups})`,
      ...[run.cycles, run.baselineCycles].map(grouped),
      ...paper.map((theirs, at) => `${percents[at]} (${theirs})`),
      percents.at(-1),
      grouped(plainCycles(run, Math.ceil((run.scanInputs + run.scanOutputs) / 2))),
      run.lostFaults,
    );
  }
}

/** Each program beside the same search on a plain chain, which shows what the parity output adds. */
export function parity(data, circuits = PARITY) {
  const whole = [
    "Whole shifts: no parity",
    "Pre",
    "Post",
    "Pre saves, % (paper)",
    "Of it by parity",
  ];
  const partial = ["Partial shifts: no parity", "Pre", "Pre saves, %", "Of it by parity"];
  printHeader("Circuit", "Paper: full scan, pre, post", "One chain", ...whole, ...partial, "Lost");
  for (const [circuit, paper] of Object.entries(circuits)) {
    const runs = [
      ["overlap", { partialShifts: false }],
      ["parity-scan", { partialShifts: false }],
      ["parity-scan", { partialShifts: false, type: "post" }],
      ["overlap", {}],
      ["parity-scan", {}],
    ].map(([recipe, params]) => measure(data, recipe, circuit, params));
    const [plain, pre, post, overlapped, both] = runs.map(({ cycles }) => cycles);
    const full = runs[0].baselineCycles;
    const saved = (from, to, of = full) => ((100 * (from - to)) / of).toFixed(1);
    printRow(
      circuit,
      paper.map(grouped).join("; "),
      ...[full, plain, pre, post].map(grouped),
      `${saved(full, pre)} (${saved(paper[0], paper[1], paper[0])})`,
      saved(plain, pre),
      ...[overlapped, both].map(grouped),
      saved(full, both),
      saved(overlapped, both),
      runs.reduce((sum, { lostFaults }) => sum + lostFaults, 0),
    );
  }
}

/** With the defaults alone, since each search takes minutes. */
export function largeParity(data) {
  printHeader("Circuit", "Paper: pre", "One chain", "Partial shifts: pre", "Lost");
  for (const [circuit, paper] of Object.entries({ "s9234.1": 117_074, s38417: 3_431_203 })) {
    const { baselineCycles, cycles, lostFaults } = measure(data, "parity-scan", circuit, {});
    printRow(circuit, ...[paper, baselineCycles, cycles].map(grouped), lostFaults);
  }
}

export function subchains(data) {
  printHeader("Circuit", "Sub-chains", "Cycles", "Plain chains on as many pins", "Lost");
  for (const circuit of ["s1423", "s5378"]) {
    const run = measure(data, "parity-scan", circuit, { subchains: 4 });
    printRow(circuit, 4, grouped(run.cycles), grouped(plainCycles(run, 2)), run.lostFaults);
  }
}

export function active(data, circuits = ACTIVE) {
  printHeader("Circuit", "One chain", "Cycles", "Paper", "Ratio", "Lost", "CPU s");
  const ratios = Object.entries(circuits).map(([circuit, paper]) => {
    const { baselineCycles, cycles, lostFaults, cpu } = measure(data, "overlap", circuit, {});
    const counts = [baselineCycles, cycles, paper].map(grouped);
    printRow(circuit, ...counts, (cycles / paper).toFixed(2), lostFaults, cpu.toFixed(0));
    return cycles / paper;
  });
  const mean = ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);
  console.log(`\nGeometric mean of the ratios: ${mean.toFixed(2)}.`);
}

/** The wire of the nearest-neighbour order from the scan output, over that of the run's chain. */
function nearestNeighbourRatio({ out }) {
  const read = (name) => readFileSync(join(out, name), "utf8");
  const components = read("layout.def").matchAll(/- (\S+) [^;]*?PLACED \( (\d+) (\d+) \)/g);
  const places = new Map([...components].map(([, name, x, y]) => [name, [Number(x), Number(y)]]));
  const [{ cells }] = JSON.parse(read("chains.json")).chains;
  const rest = cells.map(({ instance }) => places.get(instance));
  const distance = ([x, y], [otherX, otherY]) => Math.abs(x - otherX) + Math.abs(y - otherY);
  const shortest = rest.slice(1).reduce((sum, place, at) => sum + distance(rest[at], place), 0);
  let greedy = 0;
  for (let place = rest.pop(); rest.length > 0;) {
    const distances = rest.map((other) => distance(place, other));
    greedy += Math.min(...distances);
    [place] = rest.splice(distances.indexOf(Math.min(...distances)), 1);
  }
  return greedy / shortest;
}

export function reorder(data, circuits = REORDER) {
  const titles = ["Wire (budget)", "One chain", "Cycles", "Paper", "Ratio"];
  printHeader("Circuit", ...titles, "Curve, wire: cycles", "Lost", "CPU s");
  for (const [circuit, paper] of Object.entries(circuits)) {
    const placed = { placer: "random", order: "wirelength", atpg: false };
    const wireBudget = 2 * nearestNeighbourRatio(measure(data, "overlap", circuit, placed));
    const params = { method: "reorder", placer: "random", wireBudget };
    const run = measure(data, "overlap", circuit, params);
    const curve = readFileSync(join(run.out, "wire-curve.tsv"), "utf8")
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => line.split("\t").map(Number))
      .map(([, , wire, cycles]) => `${wire.toFixed(1)}: ${grouped(cycles)}`);
    printRow(
      circuit,
      `${run.wireRatio.toFixed(2)} (${wireBudget.toFixed(2)})`,
      ...[run.baselineCycles, run.cycles, paper].map(grouped),
      (run.cycles / paper).toFixed(2),
      curve.join("; "),
      run.lostFaults,
      run.cpu.toFixed(0),
    );
  }
}

export default async function ({ data }) {
  for (const table of [forest, parity, largeParity, subchains, active, reorder]) table(data);
}
