/** The tour engine on random points, against LKH, and on TSPLIB, against the optima. */
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { distanceCosts } from "../../dist/core/physical/placed-elements.js";
import { PointTree } from "../../dist/core/math/tours/point-tree.js";
import { tourCost } from "../support/tour-cost.js";
import { solveTour } from "../../dist/core/math/tours/solve.js";
import { cpuSeconds } from "./support/measure.js";

/** LKH 3.0.6 on one core of an AMD EPYC: the shortest length found, and the quick run's CPU time. */
const RECORDED_LKH = [
  { size: 1000, length: 28_887_178, seconds: 0.31 },
  { size: 10_000, length: 90_077_906, seconds: 9.1 },
  { size: 100_000, length: 283_918_566, seconds: 121 },
];
const QUICK = "CANDIDATE_SET_TYPE = POPMUSIC\nINITIAL_PERIOD = 100\nMAX_TRIALS = 1";

function randomPoints(size) {
  let state = 1;
  const draw = () => (state = (state * 48271) % 2147483647) % 1_000_000;
  return Array.from({ length: size }, () => ({ x: draw(), y: draw() }));
}

function pointProblem(points, cost) {
  const tree = new PointTree(points);
  const neighbours = (node) => tree.around(points[node], 7);
  return { size: points.length, symmetric: true, cost, neighbours };
}

function measure(makeProblem) {
  const before = process.cpuUsage();
  const problem = makeProblem();
  const order = solveTour(problem, { seed: 1 });
  const seconds = cpuSeconds(before);
  if (new Set(order).size !== problem.size) throw new Error("The tour misses a node.");
  return { length: tourCost(problem, order), seconds };
}

function runLkh(program, points) {
  const folder = mkdtempSync(join(tmpdir(), "scanloom-lkh-"));
  const nodes = points.map(({ x, y }, index) => `${index + 1} ${x} ${y}`).join("\n");
  const head = `TYPE : TSP\nDIMENSION : ${points.length}\nEDGE_WEIGHT_TYPE : MAN_2D`;
  writeFileSync(join(folder, "points.tsp"), `${head}\nNODE_COORD_SECTION\n${nodes}\nEOF\n`);
  const settings = `PROBLEM_FILE = points.tsp\nRUNS = 1\nSEED = 1\nPRECISION = 10\n${QUICK}\n`;
  writeFileSync(join(folder, "points.par"), settings);
  const start = performance.now();
  const { stdout } = spawnSync(program, ["points.par"], { cwd: folder, encoding: "utf8" });
  rmSync(folder, { recursive: true });
  const length = /Cost\.min = (\d+)/.exec(stdout ?? "");
  if (!length) throw new Error(`${program} reported no tour.`);
  return { length: Number(length[1]), seconds: (performance.now() - start) / 1000 };
}

function readTsplib(path) {
  const bytes = readFileSync(path);
  const text = (path.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString();
  const size = Number(/DIMENSION\s*:\s*(\d+)/.exec(text)[1]);
  const numbers = text
    .split(/_SECTION/)[1]
    .trim()
    .split(/\s+/)
    .map(Number);
  if (text.includes("EXPLICIT")) {
    return { size, symmetric: false, cost: (from, to) => numbers[from * size + to] };
  }
  const points = Array.from({ length: size }, (_, node) => ({
    x: numbers[3 * node + 1],
    y: numbers[3 * node + 2],
  }));
  const round = text.includes("CEIL_2D") ? Math.ceil : Math.round;
  return pointProblem(points, (from, to) =>
    round(Math.sqrt((points[from].x - points[to].x) ** 2 + (points[from].y - points[to].y) ** 2)),
  );
}

const excess = (length, reference) => 100 * (length / reference - 1);

export function randomTable(lkh) {
  console.log(
    "\n| Points | Length | LKH | Excess (%) | CPU (s) | LKH quick (s) |\n|--:|--:|--:|--:|--:|--:|",
  );
  for (const recorded of RECORDED_LKH) {
    const points = randomPoints(recorded.size);
    const { length, seconds } = measure(() => pointProblem(points, distanceCosts(points).hop));
    const peer = lkh ? runLkh(lkh, points) : recorded;
    const shortest = Math.min(peer.length, recorded.length);
    const cells = [
      points.length,
      length,
      shortest,
      excess(length, shortest).toFixed(2),
      seconds.toFixed(1),
      peer.seconds.toFixed(1),
    ];
    console.log(`| ${cells.join(" | ")} |`);
  }
}

export function tsplibTable(folder) {
  const optima = readFileSync(join(folder, "bestSolutions.txt"), "utf8");
  const files = readdirSync(folder).filter((name) => /\.a?tsp(\.gz)?$/.test(name));
  console.log("\n| Instance | Length | Optimum | Excess (%) | CPU (s) |\n|---|--:|--:|--:|--:|");
  let sum = 0;
  for (const file of files) {
    const name = file.split(".")[0];
    // The table of optima calls kro124p "kro124".
    const optimum = Number(
      new RegExp(`^${name.replace(/p$/, "p?")}\\s*:\\s*(\\d+)`, "m").exec(optima)[1],
    );
    const { length, seconds } = measure(() => readTsplib(join(folder, file)));
    sum += excess(length, optimum);
    console.log(
      `| ${name} | ${length} | ${optimum} | ${excess(length, optimum).toFixed(2)} | ${seconds.toFixed(1)} |`,
    );
  }
  console.log(`| mean | | | ${(sum / files.length).toFixed(2)} | |`);
}

export default async function ({ data, peers }) {
  randomTable(peers instanceof Map ? peers.get("lkh") : peers?.lkh);
  for (const kind of data ? ["tsp", "atsp"] : []) tsplibTable(join(data, "tsplib", kind));
}
