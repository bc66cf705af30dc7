/**
 * `schedule` on random kernel tables, and `kernel-scan` against full scan. With `--peer rtl=FOLDER`
 * it also runs genericfir.v and y_dct.v from that folder.
 */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../dist/core/math/random.js";
import { packagePath } from "../../dist/core/package-root.js";
import { benchFile, printHeader, printRow, scanloom, scratch } from "./support/measure.js";

const SEEDS = [1, 2, 3];

/** Each shape is the registers, their mean width, the kernels, and the share that serves two. */
const TABLES = [
  [[12, 16, 6, 0], {}],
  [[12, 16, 12, 0], {}],
  [[12, 16, 6, 0.2], {}],
  [[200, 16, 30, 0], {}],
  [[200, 16, 30, 0], { splitRegisters: true }],
  [[200, 16, 30, 0], { muxes: 4 }],
  [[200, 16, 30, 0], { chains: 4, asynchronous: true }],
  [[200, 16, 30, 0.1], {}],
  [[1250, 16, 30, 0], { chains: 8, policy: "flush", splitRegisters: true }],
  [[1250, 16, 30, 0], { chains: 64, policy: "flush", splitRegisters: true }],
  [[1250, 16, 30, 0], { chains: 8 }],
  [[20_000, 1, 30, 0], { chains: 8, policy: "flush" }],
];

const BOBBIN = [
  {},
  { muxes: 2 },
  { policy: "flush", chains: 2 },
  { policy: "flush", chains: 2, asynchronous: true },
  { chains: 4 },
  { method: "ballast" },
];

/** Pattern counts are spread evenly over the logarithms from 10 to 1,000. */
function tableFile([count, width, kernelCount, sharing], seed) {
  const random = new Random(seed);
  const kernels = Array.from({ length: kernelCount }, () => ({
    patterns: Math.round(10 * 100 ** random.fraction()),
    drivers: [],
    receivers: [],
  }));
  const registers = {};
  for (let index = 0, spread = 0; index < count; index++) {
    spread = index % 2 === 0 ? random.below(width) : -spread;
    registers[`R${index}`] = width + spread;
    for (const role of ["drivers", "receivers"]) {
      const chosen = new Set([random.below(kernelCount)]);
      if (random.fraction() < sharing) chosen.add(random.below(kernelCount));
      if (random.below(5) > 0) for (const kernel of chosen) kernels[kernel][role].push(`R${index}`);
    }
  }
  const named = Object.fromEntries(kernels.map((kernel, index) => [`K${index}`, kernel]));
  const file = join(scratch, "table.yaml");
  writeFileSync(file, `registers: ${JSON.stringify(registers)}\nkernels: ${JSON.stringify(named)}`);
  return file;
}

function settingsText(params) {
  const words = Object.entries(params).map(([name, value]) => `${name}=${value}`);
  return words.length > 0 ? `\`${words.join(" ")}\`` : "";
}

export function randomTables() {
  printHeader("Registers", "Kernels", "Settings", "Saving (%)", "Proved", "Gap (%)", "CPU (s)");
  for (const [shape, params] of TABLES) {
    const runs = SEEDS.map((seed) => scanloom("schedule", [tableFile(shape, seed)], params));
    const most = (valueOf) => Math.max(...runs.map(valueOf)).toFixed(1);
    const savings = runs.map((run) => 100 * (1 - run.testCycles / run.combinedCycles));
    printRow(
      `${shape[0]} × ${shape[1]}${shape[3] > 0 ? ", with conflicts" : ""}`,
      shape[2],
      settingsText(params),
      `${Math.round(Math.min(...savings))} to ${Math.round(Math.max(...savings))}`,
      runs.filter((run) => run.scheduleOptimal).length,
      most((run) => (run.scheduleOptimal ? 0 : 100 * (1 - run.lowerBoundCycles / run.testCycles))),
      most((run) => run.cpu),
    );
  }
}

const fullScans = new Map();

/** Both programs are counted in full, on the same number of chains. */
function compare(name, file, params, shared = {}) {
  const common = { vectors: false, keepStructure: true, chains: params.chains ?? 1, ...shared };
  const key = `${file} ${common.chains}`;
  if (!fullScans.has(key)) fullScans.set(key, scanloom("scan", [file], common));
  const full = fullScans.get(key);
  const run = scanloom("kernel-scan", [file], { ...common, ...params });
  printRow(
    name,
    settingsText(params),
    `${run.scanFlipFlops} of ${run.flipFlops}`,
    run.kernels,
    full.testCycles,
    run.testCycles,
    (100 * (1 - run.testCycles / full.testCycles)).toFixed(1),
    run.lostFaults,
    Math.round(run.cpu),
  );
}

function printDesignHeader() {
  const counts = ["Scanned", "Kernels", "`scan`", "`kernel-scan`"];
  printHeader("Design", "Settings", ...counts, "Saving (%)", "Lost", "CPU (s)");
}

export function designs(data) {
  printDesignHeader();
  for (const params of BOBBIN) compare("bobbin", packagePath("recipes/designs/bobbin.v"), params);
  for (const name of ["s5378"]) compare(name, benchFile(data, name), {});
}

export function filter(folder) {
  const file = join(scratch, "genericfir.v");
  const text = readFileSync(join(folder, "genericfir.v"), "utf8");
  writeFileSync(file, text.replace("NTAPS=128", "NTAPS=8"));
  compare("genericfir, 8 taps", file, {});
}

export function transform(folder) {
  compare(
    "y_dct",
    join(folder, "y_dct.v"),
    { chains: 32, effort: "low" },
    { effort: "low", yosys: "yosys" },
  );
}

export default function ({ data, peers }) {
  randomTables();
  designs(data);
  for (const rows of peers.rtl ? [filter, transform] : []) rows(peers.rtl);
}
