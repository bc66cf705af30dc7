/** Illinois scan beside its paper, and its wire beside that of as many plain chains. */
import { benchFile, layoutFiles, printHeader, printRow, scanloom } from "./support/measure.js";

/** The segments, and from Banerjee and others: the cycles, and the wire over that of one chain. */
const CIRCUITS = [
  ["s5378", 6, null, 0.8],
  ["s9234", 2, 46468, 0.96],
  ["s9234", 6, 31903, 0.95],
  ["s13207", 6, 120472],
  ["s15850", 6, 84821],
];

const LAYOUTS = [
  ["sky130hd", "spm"],
  ["sky130hd", "wb_host"],
  ["nangate45", "aes"],
];

const grouped = (count) => (count ? Math.round(count).toLocaleString("en") : "");

/** The cycles leave out the chain test, as the paper does. */
function measure(name, files, segments, paperCycles, paperWire) {
  const run = scanloom("illinois", files, { vectors: false, segments });
  const placed = { vectors: false, atpg: false, order: "wirelength" };
  const plain = scanloom("scan", files, { ...placed, chains: segments });
  printRow(
    name,
    segments,
    `${run.patterns} (${run.serialPatterns})`,
    ...[paperCycles, run.testCycles - run.chainTestCycles, run.baselineCycles].map(grouped),
    `${grouped(run.scanWireUm)} (${grouped(plain.scanWireUm)})`,
    `${(run.scanWireUm / plain.scanWireUm).toFixed(2)}${paperWire ? ` (${paperWire})` : ""}`,
    run.lostFaults,
  );
}

export default function ({ data }) {
  const cycles = ["Paper", "Cycles", "One chain"];
  const wire = ["Wire, µm (`scan`)", "Ratio (paper)"];
  printHeader("Design", "Segments", "Patterns (serial)", ...cycles, ...wire, "Lost");
  for (const [name, ...row] of CIRCUITS) measure(name, [benchFile(data, name)], ...row);
  for (const [pdk, name] of LAYOUTS) measure(name, layoutFiles(data, pdk, name), 6);
}
