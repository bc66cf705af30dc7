/** `delay-scan` on one chain, beside Gupta, Kahng, Măndoiu and Sharma's Table III. */
import { benchFile, printHeader, printRow, scanloom } from "./support/measure.js";

/** Scan coverage of Flows I, II and III, and the wire of the last two over that of the first. */
const PAPER = {
  s9234: { coverage: [6.3, 100, 96.9], wire: [7.28, 1.91] },
  s13207: { coverage: [5.1, 100, 100], wire: [16.37, 2.85] },
  s38417: { coverage: [0, 100, 29.5], wire: [27.1, 1.08] },
};

export default async function ({ data }) {
  printHeader(
    "Circuit",
    "Paths that need a shift",
    "I, shortest order: % (paper)",
    "With new pairs, %",
    "II, `order=coverage`: % (paper)",
    "Wire (paper)",
    "III, `order=delay`: % (paper)",
    "Wire (paper)",
    "Launched in simulation",
  );
  for (const [circuit, { coverage, wire }] of Object.entries(PAPER)) {
    const measure = (params) =>
      scanloom("delay-scan", [benchFile(data, circuit)], { chains: 1, vectors: false, ...params });
    const plain = measure({ wireBudget: 1, verify: "none" });
    const runs = ["coverage", "delay"].map((order) => measure({ order, verify: "full" }));
    printRow(
      circuit,
      `${plain.shiftTests} of ${plain.delayTests}`,
      `${plain.pairCoverage.toFixed(1)} (${coverage[0]})`,
      plain.scanCoverage.toFixed(1),
      ...runs.flatMap((run, at) => [
        `${run.pairCoverage.toFixed(1)} (${coverage[at + 1]})`,
        `${run.wireRatio.toFixed(2)} (${wire[at]})`,
      ]),
      runs.map((run) => `${run.verifiedTests} of ${run.coveredTests}`).join(", "),
    );
  }
}
