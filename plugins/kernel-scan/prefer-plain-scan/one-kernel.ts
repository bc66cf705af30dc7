import { bitCount, type ScanPlan } from "scanloom/sdk/test";
import type { KernelTests } from "../model/kernel-tests.js";
import type { TestPlan } from "../model/schedule-text.js";
import { plainChain, wholeSlots } from "../scheduling/cost.js";
import { scheduleOn } from "../scheduling/schedule.js";

/** Plain scan in the terms of a schedule: the design is one kernel, and each chain one register. */
export async function asOneKernel(
  plan: ScanPlan,
  patterns: number,
  tests: KernelTests,
): Promise<TestPlan & { tests: KernelTests }> {
  const all = [...plan.chains.keys()];
  const table = {
    registers: all.map((chain) => ({
      name: `chain${chain}`,
      flipFlops: bitCount(plan.chains[chain]),
    })),
    kernels: [{ name: "design", patterns, drivers: all, receivers: all, depth: 0 }],
  };
  const regime = { policy: "flush", scheme: "combined", controlRegister: false } as const;
  const chains = wholeSlots(table).map((slot) => plainChain([slot]));
  const schedule = await scheduleOn({ table, chains, regime });
  return {
    table,
    schedule,
    chains: {
      ...regime,
      chains,
      method: "plain scan",
      lowerBoundCycles: schedule.cycles,
      upperBoundCycles: schedule.cycles,
      combinedCycles: schedule.cycles,
      isPlain: true,
    },
    tests: { ...tests, registers: plan.chains, patterns: [], heldPorts: [], isPlain: true },
  };
}
