/** What a real router makes of the wire and the tracks that Scanloom estimates. Needs `qrouter`. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { benchFile, filesIn, printHeader, printRow, scanloom } from "./support/measure.js";
import { routeWithQrouter } from "./support/qrouter.js";

/** The router's result depends on the order of the nets, so each layout is routed in several. */
const NET_ORDERS = 5;
const QUICK = { chains: 1, atpg: false, vectors: false };
const PARTIAL_FLOWS = {
  "Depth-first": { method: "cycles", order: "depth-first" },
  "Shortest order": { method: "cycles", order: "wirelength" },
  "`layout`": { method: "layout" },
};

/** Scan flip-flops and added tracks, traditional and layout-driven, from Chen, Lin and Hwang. */
const PAPER = {
  s1423: ["21; 9", "29; 7"],
  s5378: ["30; 80", "31; 24"],
  s9234: ["53; 83", "60; 27"],
  s13207: ["64; 98", "70; 36"],
  s15850: ["95; 99", "104; 10"],
};

export function estimated(data) {
  const flows = {
    ...PARTIAL_FLOWS,
    "Full scan": { method: "cycles", order: "wirelength", include: "*" },
  };
  const titles = ["Paper, traditional", "Paper, layout-driven", ...Object.keys(flows)];
  printHeader("Scanned; added tracks; wire, µm", ...titles);
  for (const [circuit, paper] of Object.entries(PAPER)) {
    const cells = Object.values(flows).map((flow) => {
      const params = { ...QUICK, verify: "none", tracks: true, ...flow };
      const run = scanloom("partial-scan", [benchFile(data, circuit)], params);
      return `${run.scanFlipFlops}; ${run.addedTracks}; ${run.scanWireUm.toFixed(0)}`;
    });
    printRow(circuit, ...paper, ...cells);
  }
}

/** The mean of some values less `base`, with its standard error. */
function meanOf(values, base = 0) {
  const mean = values.reduce((a, b) => a + b) / values.length;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  const error = Math.sqrt(squares / (values.length - 1) / values.length);
  return { mean, text: `${(mean - base).toFixed(1)} ± ${error.toFixed(1)}` };
}

export function routed(data) {
  const lefs = ["tech", "stdcell"].map((name) => join(data, `pdk/nangate45/Nangate45_${name}.lef`));
  const [given] = filesIn(data, "designs/nangate45/gcd_routed", /\.def/);
  const files = [...filesIn(data, "pdk/nangate45", /typical\.lib/), ...lefs, given];
  const measure = (def, bases = []) => {
    const routes = Array.from({ length: NET_ORDERS }, (_, seed) =>
      routeWithQrouter(def, lefs, seed),
    );
    return ["wireUm", "tracks"].map((key, at) =>
      meanOf(
        routes.map((each) => each[key]),
        bases[at]?.mean,
      ),
    );
  };
  const input = measure(gunzipSync(readFileSync(given)).toString());
  console.log(`\nWithout scan: ${input[0].text} µm and ${input[1].text} tracks.`);
  printHeader(
    "gcd",
    "Scanned",
    "`addedWireUm`",
    "`addedTracks`",
    "Routed: added wire, µm",
    "Added tracks",
  );
  const flows = [
    ...["netlist", "wirelength", "routing"].map((order) => [
      `\`order=${order}\``,
      "scan",
      { order },
    ]),
    ...Object.entries(PARTIAL_FLOWS).map(([name, flow]) => [
      name,
      "partial-scan",
      { ...flow, tracks: true },
    ]),
  ];
  for (const [name, recipe, params] of flows) {
    const run = scanloom(recipe, files, { ...QUICK, ...params });
    const added = measure(readFileSync(join(run.out, "layout.def"), "utf8"), input);
    const claimed = [run.scanFlipFlops, run.addedWireUm.toFixed(0), run.addedTracks ?? ""];
    printRow(name, ...claimed, ...added.map(({ text }) => text));
  }
}

export default async function ({ data }) {
  estimated(data);
  routed(data);
}
