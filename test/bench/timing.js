/** Our slacks against OpenSTA's, and what `order=timing` makes late. Needs `sta`. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { runRecipe } from "../../dist/core/index.js";
import { openStaSlacks, periodWindows, withRoutesOf } from "../support/opensta.js";
import { filesIn, printHeader, printRow, scratch } from "./support/measure.js";

const COMPARED = [
  "nangate45/gcd_routed",
  "nangate45/aes",
  "sky130hd/wb_host",
  "sky130hd/sdram",
  "sky130hd/spi_master",
];
/** Designs on one clock, with the port that it enters by. */
const ORDERED = {
  "nangate45/gcd_routed": "clk",
  "sky130hd/spm": "clk",
  "sky130hd/spi_master": "mclk",
};

const QUICK = { timing: true, atpg: false, vectors: false, verify: "none" };
const ANALYSE = [{ use: "analyse-timing" }, { use: "write-netlist" }];
const AS_GIVEN = { extends: "read", steps: ANALYSE };
/** What no order can avoid: scan cells in the flip-flops' places, with nothing moved or wired. */
const MULTIPLEXERS_ALONE = {
  extends: "read",
  steps: [{ include: "repair" }, { use: "select-full" }, { use: "swap-scan-cells" }, ...ANALYSE],
};

function inputsOf(data, design, pattern) {
  const library = filesIn(
    data,
    `pdk/${design.split("/")[0]}`,
    /^(?!fakeram).*\.(lib|t?lef)(\.gz)?$/,
  );
  const liberty = library.find((file) => /\.lib(\.gz)?$/.test(file));
  return { liberty, files: [...library, ...filesIn(data, `designs/${design}`, pattern)] };
}

/** Runs a prepared recipe, or one that is given as an object, into a folder of its own. */
async function runIn(folder, given, files, params) {
  const out = join(scratch, folder);
  const recipe = typeof given === "string" ? given : `${out}.yaml`;
  if (recipe !== given) writeFileSync(recipe, JSON.stringify({ version: 1, ...given }));
  return { ...(await runRecipe({ recipe, files, params, out, threads: 1 })), out };
}

async function compareSlacks(data) {
  printHeader(
    "Design",
    "Period, ns",
    "Endpoints",
    "Worst slack, ns",
    "OpenSTA's",
    "Largest difference, % of period",
  );
  for (const design of COMPARED) {
    const { liberty, files } = inputsOf(data, design, /^(?!.*before_layout)/);
    const done = await runIn("input", AS_GIVEN, files);
    const { rows, theirCount } = openStaSlacks(done, liberty);
    const { clockPeriodNs, worstSlackNs } = done.result.metrics;
    const shared = rows.filter(({ theirsNs }) => theirsNs !== undefined);
    const differenceNs = Math.max(...shared.map((row) => Math.abs(row.oursNs - row.theirsNs)));
    const theirWorstNs = Math.min(...shared.map((row) => row.theirsNs));
    const counts =
      rows.length === theirCount && shared.length === theirCount
        ? theirCount
        : `${rows.length} against ${theirCount}`;
    printRow(
      design,
      clockPeriodNs,
      counts,
      worstSlackNs.toFixed(3),
      theirWorstNs.toFixed(3),
      ((100 * differenceNs) / clockPeriodNs).toFixed(1),
    );
  }
}

/** Periods that the scan wires of `routing` matter at: the middle of their worst harm, and their most. */
function tellingPeriods(windows) {
  const middle = ({ fromNs, toNs }) => (fromNs + toNs) / 2;
  const harmed = (timeNs) =>
    windows.filter(({ fromNs, toNs }) => fromNs <= timeNs && timeNs < toNs).length;
  const slowest = Math.max(...windows.map(({ toNs }) => toNs));
  const critical = windows.filter(({ toNs }) => toNs > 0.8 * slowest);
  const largest = (score) =>
    middle(critical.reduce((best, each) => (score(each) > score(best) ? each : best)));
  return {
    "largest harm": largest(({ fromNs, toNs }) => toNs - fromNs),
    "most endpoints": largest((each) => harmed(middle(each))),
  };
}

/** OpenSTA's slacks by endpoint. */
function judged(done, liberty) {
  const { rows } = openStaSlacks(done, liberty);
  const timed = rows.filter(({ theirsNs }) => theirsNs !== undefined);
  return new Map(timed.map(({ name, theirsNs }) => [name, theirsNs]));
}

const worstOf = (slacks) => Math.min(...slacks.values()).toFixed(3);

/** Each order's finished layout, against the input and against the multiplexers alone. */
async function compareAt(label, liberty, files) {
  const input = await runIn("input", AS_GIVEN, files);
  const swapped = await runIn("swapped", MULTIPLEXERS_ALONE, files);
  for (const order of ["routing", "timing"]) {
    const done = await runIn("scan", "scan", files, { ...QUICK, order });
    const after = judged(done, liberty);
    const references = [input, withRoutesOf(input, done), withRoutesOf(swapped, done)].map((each) =>
      judged(each, liberty),
    );
    const madeLate = (before) =>
      [...after].filter(([name, slackNs]) => slackNs < 0 && before.get(name) >= 0).length;
    const { clockPeriodNs, scanBuffers = 0, resizedCells = 0, ...metrics } = done.result.metrics;
    printRow(
      label,
      clockPeriodNs,
      `\`${order}\``,
      [...references, after].map(worstOf).join(", "),
      ...references.map(madeLate),
      metrics.newlyLateEndpoints,
      `${scanBuffers}, ${resizedCells}`,
      metrics.addedArea.toFixed(0),
      metrics.addedWireUm.toFixed(0),
    );
  }
}

export async function compareOrders(data, designs = ORDERED) {
  printHeader(
    "Design",
    "Period, ns",
    "Order",
    "Worst slack, ns: input, with estimated wires, with multiplexers, finished",
    "Made late against the input",
    "With estimated wires",
    "With multiplexers",
    "`newlyLateEndpoints`",
    "Buffers, resized",
    "Added area",
    "Added wire, µm",
  );
  for (const [design, clock] of Object.entries(designs)) {
    const { liberty, files } = inputsOf(data, design, /\.def/);
    const clocked = (periodNs) => {
      const sdc = join(scratch, "clock.sdc");
      writeFileSync(sdc, `create_clock -name clock -period ${periodNs} [get_ports ${clock}]`);
      return [...files, sdc];
    };
    const own = filesIn(data, `designs/${design}`, /\.sdc$/);
    await compareAt(`${design}, own`, liberty, own.length > 0 ? [...files, ...own] : clocked(10));
    const loose = await runIn("scan", "scan", clocked(10), { ...QUICK, order: "routing" });
    const periods = Object.values(tellingPeriods(periodWindows(loose)));
    for (const periodNs of new Set(periods.map((timeNs) => timeNs.toFixed(3))))
      await compareAt(`${design}, tight`, liberty, clocked(periodNs));
  }
}

export default async function ({ data }) {
  await compareSlacks(data);
  await compareOrders(data);
}
