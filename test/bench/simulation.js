/** Fault simulation of 10,000 random patterns, with fault dropping. */
import { benchFile, printHeader, printRow, scanloom } from "./support/measure.js";

export default function ({ data }) {
  printHeader(
    "Circuit",
    "Classes detected",
    "Fault simulation, s",
    "Making the patterns and responses, s",
  );
  for (const circuit of ["s38417", "s38584.1", "b17"]) {
    const { collapsedDetected, seconds } = scanloom("grade", [benchFile(data, circuit)], {
      random: 10_000,
    });
    printRow(circuit, collapsedDetected, seconds["grade-patterns"], seconds["generate-random"]);
  }
}
