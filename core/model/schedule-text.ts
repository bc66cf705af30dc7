import type { KernelChains, KernelSchedule } from "./kernels.js";

/** What a schedule achieves, in the sentences that the test plan and the report share. */
export function scheduleVerdict(chains: KernelChains, schedule: KernelSchedule): string[] {
  const { cycles, shiftCycles, captureCycles, tailCycles, reconfigurationCycles } = schedule;
  const { combinedCycles, lowerBoundCycles, optimumCycles, method } = chains;
  const percent = (part: number, whole: number): string =>
    `${((100 * part) / Math.max(1, whole)).toFixed(1)}%`;
  const reconfiguring =
    reconfigurationCycles > 0 ? `, ${reconfigurationCycles} to set bypasses` : "";
  const saving =
    cycles < combinedCycles
      ? `this saves ${percent(combinedCycles - cycles, combinedCycles)}`
      : "this saves nothing";
  const gap = `It is not proved optimal; none can be more than ${percent(cycles - lowerBoundCycles, cycles)} shorter.`;
  return [
    `The schedule takes ${cycles} cycles: ${shiftCycles} shifts, ${captureCycles} to capture${reconfiguring} and ${tailCycles} for the final unload.`,
    `Tested as one kernel the design would take ${combinedCycles}, so ${saving}.`,
    `The lower bound is ${lowerBoundCycles}. Method: ${method}.`,
    cycles === optimumCycles ? "It is proved optimal." : gap,
  ];
}
