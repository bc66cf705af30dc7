/** The methods for shorter tests, beside their papers and beside plain chains on as many pins. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { benchFile, printHeader, printRow, scanloom } from "./support/measure.js";

/** By circuit and segment count: the cycles of Banerjee and others, where they give any. */
const ILLINOIS = {
  s1423: { 6: null },
  s5378: { 6: null },
  s9234: { 2: 46468, 4: 36232, 6: 31903 },
  s13207: { 2: 178268, 4: 119009, 6: 120472 },
  s15850: { 6: 84821 },
  s35932: { 6: null },
  s38417: { 6: null },
  s38584: { 6: null },
};

/** Scan inputs, groups and percent of one chain's cycles, from Table 1 of Xiang and others. */
const FOREST = {
  s1423: [13, 30, 9.9],
  s5378: [11, 66, 3.67],
  s9234: [15, 90, 3.11],
  s13207: [30, 186, 1.17],
  s15850: [12, 101, 2.3],
  s35932: [2, 11, 0.18],
  s38417: [20, 84, 0.23],
  s38584: [10, 96, 0.96],
};

/** Cycles with pre-parity and with post-parity, from Tables II and III of Fujiwara and Yamamoto. */
// prettier-ignore
const PARITY = {
  s208: [279, 275], s298: [495, 507], s344: [461, 519], s349: [443, 442], s382: [828, 827],
  s386: [380, 515], s400: [829, 849], s444: [936, 1002], s510: [354, 430], s526: [1707, 1860],
  s641: [579, 742], s713: [729, 997], s820: [487, 606], s832: [471, 685], s953: [2391, 2266],
  s1196: [359, 324], s1238: [351, 370], s1423: [7894, 8038], s1488: [617, 981],
  s1494: [702, 1027], s5378: [76739, 77262],
};
// prettier-ignore
const LARGE_PARITY = {
  "s9234.1": [117074, 124674], "s13207.1": [425622, 430716], "s15850.1": [287429, 316256],
  s35932: [527385, 383872], s38417: [3431203, 3411544], "s38584.1": [1975036, 2020675],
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
  return { ...run, cycles, share: ((100 * cycles) / run.baselineCycles).toFixed(1) };
}

/** The compacted full-scan patterns on some chains of equal length. */
function plainCycles({ baselinePatterns, flipFlops }, chains) {
  return (baselinePatterns + 1) * Math.ceil(flipFlops / chains) + baselinePatterns;
}

export function illinois(data, circuits = ILLINOIS) {
  const titles = ["Segments", "Patterns (serial)", "Cycles", "Paper", "One chain", "% of it"];
  printHeader("Circuit", ...titles, "Lost", "CPU s");
  for (const [circuit, bySegments] of Object.entries(circuits)) {
    for (const [segments, paper] of Object.entries(bySegments)) {
      const run = measure(data, "illinois", circuit, { segments });
      printRow(
        circuit,
        segments,
        `${run.patterns} (${run.serialPatterns})`,
        ...[run.cycles, paper, run.baselineCycles].map(grouped),
        run.share,
        run.lostFaults,
        run.cpu.toFixed(0),
      );
    }
  }
}

export function forest(data, circuits = FOREST) {
  const titles = ["Inputs, outputs", "Groups (paper)", "Cycles", "% of one chain (paper)"];
  printHeader("Circuit", ...titles, "Plain chains on as many pins", "Lost", "CPU s");
  for (const [circuit, [scanInputs, groups, share]] of Object.entries(circuits)) {
    const run = measure(data, "scan-forest", circuit, { scanInputs });
    printRow(
      circuit,
      `${run.scanInputs}, ${run.scanOutputs}`,
      `${run.groups} (${groups})`,
      grouped(run.cycles),
      `${run.share} (${share})`,
      grouped(plainCycles(run, Math.ceil((run.scanInputs + run.scanOutputs) / 2))),
      run.lostFaults,
      run.cpu.toFixed(0),
    );
  }
  const { groups, cpu } = measure(data, "scan-forest", "b18_opt", { atpg: false });
  console.log(`\nb18_opt without patterns: ${groups} groups in ${cpu.toFixed(1)} s of CPU.`);
}

export function parity(data, circuits = PARITY, params = {}) {
  printHeader("Circuit", "One chain", "Pre (paper)", "Post (paper)", "Lost", "CPU s");
  for (const [circuit, paper] of Object.entries(circuits)) {
    const runs = ["pre", "post"].map((type) =>
      measure(data, "parity-scan", circuit, { type, ...params }),
    );
    printRow(
      circuit,
      grouped(runs[0].baselineCycles),
      ...runs.map((run, type) => `${grouped(run.cycles)} (${grouped(paper[type])})`),
      runs[0].lostFaults + runs[1].lostFaults,
      Math.max(runs[0].cpu, runs[1].cpu).toFixed(0),
    );
  }
}

export function largeParity(data, circuits = LARGE_PARITY) {
  parity(data, circuits, { effort: "low" });
  parity(data, { s38417: LARGE_PARITY.s38417 });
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
  for (const table of [illinois, forest, parity, largeParity, subchains, active, reorder])
    table(data);
}
