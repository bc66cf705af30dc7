import type { Architecture } from "../../model/architecture.js";
import type { ScanAccess } from "../../model/scan-access.js";
import type { EffortName } from "../atpg/effort.js";
import { countBits } from "../atpg/jobs.js";
import { lowestBit } from "../circuit/ordered-queue.js";
import type { Draft } from "../compression/draft.js";
import { allTargets, targetCount } from "../faults/problem.js";
import type { TestProblem } from "../faults/problem.js";
import { Random } from "../random.js";
import { BlockSimulator } from "../simulation/block-simulator.js";
import type { Resources } from "../test-model/generate.js";
import type { TestModel } from "../test-model/test-model.js";
import { OverlapSearch } from "./search.js";

const E = (name: string, value: number): number => Number(process.env[name] ?? value);

export interface OverlapRequest {
  readonly model: TestModel;
  readonly architecture: Architecture;
  readonly access: ScanAccess;
  readonly partialShifts: boolean;
  /** A compact full-scan test set. */
  readonly patterns: readonly Uint8Array[];
  readonly effort: EffortName;
}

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

/** The shortest program found, which is never longer than full scan with the given patterns. */
export async function overlapPatterns(
  request: OverlapRequest,
  { seed, progress }: Resources,
): Promise<{ draft: Draft; chainTestCycles: number; fullScanCycles: number }> {
  const { model, patterns } = request;
  const { counts, patternOf } = countDetections(model.problem, patterns);
  const search = new OverlapSearch({ ...request, patternOf }, seed, progress);
  const chainTestCycles = search.opening.cycles;
  const random = countDetections(
    model.problem,
    new Random(seed).patterns(1024, model.inputs.length),
  ).counts;
  let weights = Float64Array.from(counts, (count, target) =>
    count > 0 ? count ** -E("WC", 2) * (1 + random[target]) ** -E("WR", 0.3) : 0,
  );
  let best: Draft | undefined;
  const log = [];
  for (let pass = 0; pass < E("PASSES", 1); pass++) {
    const { draft, detectedBy } = await search.run(weights, {
      tries: E("TRIES", 16),
      trials: E("TRIALS", 1),
    });
    if (!best || draft.cycles < best.cycles) best = draft;
    log.push(draft.cycles - chainTestCycles);
    weights = weights.map(
      (weight, target) =>
        weight *
        (1 +
          E("KA", 2) *
            ((detectedBy[target] - chainTestCycles) / (draft.cycles - chainTestCycles)) **
              E("KP", 4)),
    );
  }
  if (process.env.LOG)
    console.error(
      "#",
      log.join(" "),
      "\n#",
      best!.steps
        .flatMap((s) => (s.kind === "shift" ? [`${s.length}`] : s.pulses[0] ? ["."] : ["h"]))
        .join("")
        .slice(0, 900),
    );
  const gains = best!.cycles - chainTestCycles < search.fullScanCycles;
  return {
    draft: gains ? best! : search.fullScan(),
    chainTestCycles,
    fullScanCycles: search.fullScanCycles,
  };
}
