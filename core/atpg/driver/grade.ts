import type { TestModel } from "../../circuit/test-model/test-model.js";
import { coverageMetrics, type FaultList } from "../../model/faults.js";
import type { Pattern, PatternSet } from "../../model/patterns.js";
import { BlockSimulator } from "../../simulation/block-simulator.js";
import { GATES_FOR_THREADS } from "../effort.js";

/** Below this, starting a thread takes longer than it saves. */
const GATES_TIMES_PATTERNS_TO_SIMULATE = 1e9;

/** The threads worth using to generate patterns or, given their number, to simulate them. */
export function usefulThreads(model: TestModel, allowed: number, patterns?: number): number {
  const { size } = model.problem.circuit;
  const large =
    patterns === undefined
      ? size >= GATES_FOR_THREADS
      : size * patterns >= GATES_TIMES_PATTERNS_TO_SIMULATE;
  return large ? allowed : 1;
}

function refuseOwnPattern(pattern: number): never {
  throw new Error(`Pattern ${pattern} breaks the constraints of its test model.`);
}

/** The rows as patterns with their fault-free responses. `refuse` is told of one that is not legal. */
export function patternSetOf(
  model: TestModel,
  rows: readonly Uint8Array[],
  refuse: (pattern: number) => never = refuseOwnPattern,
): PatternSet {
  const simulator = new BlockSimulator(model.problem);
  const patterns: Pattern[] = [];
  for (let first = 0; first < rows.length; first += simulator.width) {
    simulator.load(rows.slice(first, first + simulator.width));
    simulator.responses().forEach((outputs, lane) => {
      if (!simulator.isLegal(lane)) refuse(first + lane);
      patterns.push({ inputs: rows[first + lane], outputs });
    });
  }
  const { launch, inputs, outputs, faults } = model;
  return { launch, inputs, outputs, patterns, constraints: faults.constraints };
}

/** The metrics of a pattern set and its coverage. */
export function testMetrics(faults: FaultList, patterns: PatternSet): Record<string, number> {
  return { ...coverageMetrics(faults), patterns: patterns.patterns.length };
}
