/**
 * `schedule` on the examples of the thesis and on random kernel tables, and `kernel-scan` against
 * full scan. With `--peer rtl=FOLDER` it also runs genericfir.v and y_dct.v from that folder.
 */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../dist/core/math/random.js";
import { packagePath } from "../../dist/core/package-root.js";
import {
  benchFile,
  layoutFiles,
  printHeader,
  printRow,
  scanloom,
  scratch,
} from "./support/measure.js";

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

const ONE_CHAIN = `registers: { R1: 8, R2: 4, R3: 2, R4: 4, R5: 2 }
kernels:
  K1: { patterns: 50, drivers: [R1, R3], receivers: [R4] }
  K2: { patterns: 300, drivers: [R2], receivers: [R3, R5] }`;
const BYPASSES = `registers: { R1: 4, R2: 4, R3: 4, R4: 8, R5: 8, R6: 4 }
kernels:
  K1: { patterns: 20, drivers: [R5], receivers: [R6] }
  K2: { patterns: 100, drivers: [R3, R4], receivers: [R5] }
  K3: { patterns: 500, drivers: [R1, R2], receivers: [R2, R3] }`;
const CHAINS = `registers: { A: 16, B: 20, C: 22, D: 18, E: 12, F: 10 }
kernels:
${Object.entries({ A: 40, B: 50, C: 60, D: 80, E: 200, F: 500 })
  .map(([name, patterns]) => `  ${name}: { patterns: ${patterns}, drivers: [${name}] }`)
  .join("\n")}`;

/** Narayanan's examples, with his cycles. */
const EXAMPLES = [
  ["Thesis, chapter 4", ONE_CHAIN, {}, 2218],
  ["Thesis, chapter 5, case 1", CHAINS, { chains: 4, policy: "flush", splitRegisters: true }, 8018],
  ["Thesis, chapter 6", BYPASSES, { muxes: 2 }, 5888],
];

const BOBBIN = [
  {},
  { muxes: 2 },
  { policy: "flush", chains: 2, asynchronous: true },
  { method: "ballast" },
  { method: "cycles", include: "total*" },
];

const LAYOUTS = [
  ["sky130hd", "spm"],
  ["nangate45", "gcd"],
  ["sky130hd", "wb_host"],
  ["nangate45", "aes"],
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

const grouped = (count) => (count ? Math.round(count).toLocaleString("en") : "");
const saving = (cycles, full) => (100 * (1 - cycles / full)).toFixed(1);

export function examples() {
  const file = join(scratch, "table.yaml");
  for (const [name, table, params, paper] of EXAMPLES) {
    writeFileSync(file, table);
    const { kernels, testCycles, combinedCycles } = scanloom("schedule", [file], params);
    const cycles = [paper, testCycles, combinedCycles].map(grouped);
    printRow(
      name,
      settingsText(params),
      kernels,
      ...cycles,
      saving(testCycles, combinedCycles),
      "",
      "",
    );
  }
}

const fullScans = new Map();

/** Both programs are counted in full, on the same number of chains. */
export function compare(name, files, params = {}, shared = {}) {
  const common = { vectors: false, chains: params.chains ?? 1, ...shared };
  const key = `${files} ${common.chains}`;
  if (!fullScans.has(key)) fullScans.set(key, scanloom("scan", files, common));
  const full = fullScans.get(key);
  const run = scanloom("kernel-scan", files, { ...common, ...params, tradeOffs: false });
  printRow(
    name,
    settingsText(params),
    run.plainScanUsed ? `plain (${grouped(run.trialKernelCycles)})` : run.kernels,
    "",
    grouped(run.testCycles),
    grouped(full.testCycles),
    saving(run.testCycles, full.testCycles),
    run.scanWireUm ? `${grouped(run.scanWireUm)} (${grouped(full.scanWireUm)})` : "",
    run.lostFaults,
  );
}

export function designs(data) {
  for (const params of BOBBIN) compare("bobbin", [packagePath("recipes/designs/bobbin.v")], params);
  compare("s5378", [benchFile(data, "s5378")]);
  for (const [pdk, name] of LAYOUTS) compare(name, layoutFiles(data, pdk, name));
}

/** The kernel chains themselves, also where plain scan would be the result. */
export function wires(data) {
  for (const [pdk, name] of LAYOUTS)
    compare(name, layoutFiles(data, pdk, name), { chains: 4, fallback: false });
}

export function filter(folder) {
  const file = join(scratch, "genericfir.v");
  const text = readFileSync(join(folder, "genericfir.v"), "utf8");
  writeFileSync(file, text.replace("NTAPS=128", "NTAPS=8"));
  compare("genericfir, 8 taps", [file]);
}

export function transform(folder) {
  const shared = { effort: "low", yosys: "yosys", keepStructure: true };
  compare("y_dct", [join(folder, "y_dct.v")], { chains: 32, effort: "low" }, shared);
}

export default function ({ data, peers }) {
  const cycles = ["Paper", "Cycles", "Full scan", "Saving (%)"];
  printHeader("Design", "Settings", "Kernels", ...cycles, "Wire, µm (`scan`)", "Lost");
  examples();
  designs(data);
  wires(data);
  for (const rows of peers.rtl ? [filter, transform] : []) rows(peers.rtl);
  randomTables();
}
