/** The orders of `scan` on public layouts, and on 100,000 scattered flip-flops. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../dist/core/math/random.js";
import { chainsCost } from "../../dist/core/math/tours/chain-problem.js";
import { orderChains } from "../../dist/core/math/tours/order-chains.js";
import { distanceCosts } from "../../dist/core/physical/placed-elements.js";
import { definePlugin, runRecipe } from "../../dist/core/index.js";
import { cpuSeconds, layoutFiles, printHeader, printRow, scratch } from "./support/measure.js";

/** One LKH tour through the flip-flops' origins, and chains cut by name and ordered greedily. */
const REFERENCES_UM = {
  aes: { tour: 5959, greedy: 12_709 },
  ibex: { tour: 15_905, greedy: 24_978 },
};

/** Orders before any cell moves, and so on the same points as the references. */
const ON_INPUT_POSITIONS = {
  version: 1,
  extends: "scan",
  steps: ["swap-scan-cells", "place-scan-cells"].map((id) => ({ id, when: "false" })),
};

/** The metrics of a run of `scan`, with the CPU time of its step `order`. */
async function scan(files, params, recipe = { version: 1, extends: "scan" }) {
  let [start, seconds] = [undefined, 0];
  const apply = (hooks) => {
    hooks.beforeStep.tap("stopwatch", () => void (start = process.cpuUsage()));
    hooks.afterStep.tap("stopwatch", ({ id }) => {
      if (id === "order") seconds = cpuSeconds(start);
    });
  };
  writeFileSync(join(scratch, "bench.yaml"), JSON.stringify(recipe));
  const { result } = await runRecipe({
    recipe: join(scratch, "bench.yaml"),
    files,
    params: { atpg: false, vectors: false, verify: "none", ...params },
    plugins: [definePlugin({ name: "stopwatch", kind: "checker", summary: "", apply })],
    out: join(scratch, "out"),
    threads: 1,
  });
  return { ...result.metrics, seconds: seconds.toFixed(1) };
}

async function wirelengthTable(data) {
  printHeader(
    "8 chains",
    "Positions",
    "chainWireUm",
    "One LKH tour",
    "Excess (%)",
    "By name, greedy",
    "scanWireUm",
    "CPU (s)",
  );
  for (const [design, { tour, greedy }] of Object.entries(REFERENCES_UM)) {
    for (const [positions, recipe] of [
      ["layout.def", undefined],
      ["input", ON_INPUT_POSITIONS],
    ]) {
      const files = layoutFiles(data, "nangate45", design);
      const { chainWireUm, scanWireUm, seconds } = await scan(files, { chains: 8 }, recipe);
      const excess = (100 * (chainWireUm / tour - 1)).toFixed(1);
      const [byOrigins, byPins] = [chainWireUm, scanWireUm].map(Math.round);
      printRow(design, positions, byOrigins, tour, excess, greedy, byPins, seconds);
    }
  }
}

async function routingTable(data) {
  printHeader("addedWireUm", "wirelength", "routing", "Saving (%)", "CPU (s)");
  const savings = [];
  for (const design of ["wb_host", "sdram", "spi_master"]) {
    const files = layoutFiles(data, "sky130hd", design);
    const placed = await scan(files, { order: "wirelength" });
    const routed = await scan(files, { order: "routing" });
    savings.push(100 * (1 - routed.addedWireUm / placed.addedWireUm));
    printRow(
      design,
      Math.round(placed.addedWireUm),
      Math.round(routed.addedWireUm),
      savings.at(-1).toFixed(1),
      routed.seconds,
    );
  }
  printRow("mean", "", "", (savings.reduce((a, b) => a + b) / savings.length).toFixed(1), "");
}

async function powerTable(data) {
  printHeader("shiftTransitions", "wirelength", "power", "Saving (%)", "Wire ratio", "CPU (s)");
  for (const design of ["s5378", "s9234", "s13207"]) {
    const files = [join(data, "iscas89", `${design}.bench`)];
    const shortest = await scan(files, { order: "wirelength", atpg: true, fill: "low-power" });
    const quiet = await scan(files, { order: "power", atpg: true });
    const saving = 100 * (1 - quiet.shiftTransitions / shortest.shiftTransitions);
    const ratio = quiet.chainWireUm / shortest.chainWireUm;
    printRow(
      design,
      Math.round(shortest.shiftTransitions),
      Math.round(quiet.shiftTransitions),
      saving.toFixed(1),
      ratio.toFixed(2),
      quiet.seconds,
    );
  }
}

async function scaleTable() {
  printHeader("Flip-flops", "Chains", "Length (µm)", "CPU (s)");
  const [size, side] = [100_000, 3000];
  const random = new Random(1);
  const points = Array.from({ length: size }, () => ({
    x: side * random.fraction(),
    y: side * random.fraction(),
  }));
  const toEdge = (_, node) =>
    Math.min(points[node].x, points[node].y, side - points[node].x, side - points[node].y);
  const ones = new Uint8Array(size).fill(1);
  for (const count of [1, 500]) {
    const length = size / count;
    const chains = Array.from({ length: count }, (_, chain) =>
      Array.from({ length }, (_, at) => chain * length + at),
    );
    const problem = {
      ...distanceCosts(points),
      chains,
      pool: ones,
      bits: ones,
      enter: toEdge,
      leave: toEdge,
    };
    const start = process.cpuUsage();
    const ordered = await orderChains(problem, { seed: 1, effort: 1 });
    printRow(size, count, Math.round(chainsCost(problem, ordered)), cpuSeconds(start).toFixed(1));
  }
}

export default async function ({ data }) {
  for (const table of [wirelengthTable, routingTable, powerTable]) await table(data);
  await scaleTable();
}
