import { mostOf } from "scanloom/sdk/math";
import { bypassCount, enableCount, testedKernels, totalFlipFlops } from "./kernels.js";
import type { ChainSet } from "./kernels.js";
import type { TestPlan } from "./schedule-text.js";

export function chainMetrics(chains: ChainSet): Record<string, number> {
  return {
    chains: chains.length,
    longestChain: mostOf(chains, ({ slots }) => totalFlipFlops(slots)),
    muxes: bypassCount(chains),
    scanEnables: enableCount(chains),
  };
}

export function scheduleMetrics({ table, chains, schedule }: TestPlan): Record<string, number> {
  const { cycles, sessions, shiftCycles, captureCycles, tailCycles, reconfigurationCycles } =
    schedule;
  return {
    kernels: testedKernels(table).length,
    sessions: sessions.length,
    testCycles: cycles,
    scheduleCycles: cycles,
    shiftCycles,
    captureCycles,
    tailCycles,
    reconfigurationCycles,
    lowerBoundCycles: chains.lowerBoundCycles,
    upperBoundCycles: chains.upperBoundCycles,
    combinedCycles: chains.combinedCycles,
    scheduleOptimal: Number(cycles === chains.optimumCycles),
  };
}
