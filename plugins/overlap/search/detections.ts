import { allTargets, targetCount, type TestProblem } from "scanloom/sdk/circuit";
import { countBits, lowestBit } from "scanloom/sdk/math";
import { BlockSimulator } from "scanloom/sdk/simulation";

/** By target: how many of the patterns detect it, and one of those or -1. */
export function countDetections(
  problem: TestProblem,
  patterns: readonly Uint8Array[],
): { counts: Int32Array; patternOf: Int32Array } {
  const simulator = new BlockSimulator(problem);
  const counts = new Int32Array(targetCount(problem));
  const patternOf = counts.map(() => -1);
  for (let first = 0; first < patterns.length; first += simulator.width) {
    simulator.load(patterns.slice(first, first + simulator.width));
    simulator.detect(allTargets(problem), (target, masks, offset) => {
      for (let word = 0; word < simulator.width / 32; word++) {
        counts[target] += countBits(masks[offset + word]);
        if (masks[offset + word])
          patternOf[target] = first + 32 * word + lowestBit(masks[offset + word]);
      }
    });
  }
  return { counts, patternOf };
}
