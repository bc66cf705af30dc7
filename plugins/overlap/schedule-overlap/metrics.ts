import { sumOf } from "scanloom/sdk/math";
import { chainsOf, longestChain, type Architecture, type ProgramStep } from "scanloom/sdk/test";
import type { ChainAccess } from "../search/shifter.js";

/** The patterns by how much is shifted in before them, and those that are applied without a pulse. */
export function stepMetrics(
  steps: readonly ProgramStep[],
  architecture: Architecture,
  { select }: ChainAccess,
): Record<string, number> {
  const full = select
    ? sumOf(chainsOf(architecture), ({ bits }) => bits.length)
    : longestChain(architecture);
  const counts = { fullLoads: 0, partialLoads: 0, skippedLoads: 0, heldCaptures: 0 };
  let shifts = 0;
  for (const step of steps) {
    if (step.kind === "shift") shifts += step.loadedPattern === undefined ? 0 : step.length;
    else if (step.purpose === "capture") {
      counts[shifts === 0 ? "skippedLoads" : shifts < full ? "partialLoads" : "fullLoads"]++;
      if (!step.pulses.includes(1)) counts.heldCaptures++;
      shifts = 0;
    }
  }
  return counts;
}
