import { testedKernels, totalFlipFlops } from "./kernels.js";
import type { KernelChains, KernelSchedule, KernelTable } from "./kernels.js";

export interface TestPlan {
  readonly table: KernelTable;
  readonly chains: KernelChains;
  readonly schedule: KernelSchedule;
}

/** A kernel with the most patterns and this share of the flip-flops sets the time on its own. */
const DOMINANT_SHARE = 0.9;

/** Says so if the design is one kernel, or as good as one. */
export function oneKernelNote({ table, chains, schedule }: TestPlan): string | undefined {
  const [{ combinedCycles }, { cycles }] = [chains, schedule];
  const kernels = testedKernels(table).map((kernel) => table.kernels[kernel]);
  const [heaviest] = kernels.sort((a, b) => b.patterns - a.patterns);
  if (kernels.length === 1)
    return cycles >= combinedCycles
      ? "the design is one kernel, so there is nothing to win over plain scan."
      : "the design is one kernel, so there is nothing to win by scheduling; only the shifts are shorter.";
  if (!heaviest || cycles < DOMINANT_SHARE * combinedCycles) return undefined;
  const registers = [...new Set([...heaviest.drivers, ...heaviest.receivers])];
  const used = totalFlipFlops(registers.map((register) => table.registers[register]));
  const all = totalFlipFlops(table.registers);
  if (all === 0 || used < DOMINANT_SHARE * all) return undefined;
  return `the design is in effect one kernel, so there is ${cycles < combinedCycles ? "little" : "nothing"} to win: ${heaviest.name} has the most patterns, and ${used} of the ${all} scan flip-flops.`;
}

/** What a schedule achieves, in the sentences that the test plan and the report share. */
export function scheduleVerdict(plan: TestPlan): string[] {
  const { cycles, shiftCycles, captureCycles, tailCycles, reconfigurationCycles } = plan.schedule;
  const { combinedCycles, lowerBoundCycles, optimumCycles, method } = plan.chains;
  if (plan.chains.isPlain)
    return [
      "This is plain scan, which is no longer than the test of the kernels would have been.",
      `Its patterns take ${cycles} cycles.`,
    ];
  const percent = (part: number, whole: number): string =>
    `${((100 * part) / Math.max(1, whole)).toFixed(1)}%`;
  const reconfiguring =
    reconfigurationCycles > 0 ? `, ${reconfigurationCycles} to set bypasses` : "";
  const saving =
    cycles < combinedCycles
      ? `this saves ${percent(combinedCycles - cycles, combinedCycles)}`
      : "this saves nothing";
  const gap = `It is not proved optimal; none can be more than ${percent(cycles - lowerBoundCycles, cycles)} shorter.`;
  const note = oneKernelNote(plan);
  return [
    ...(note ? [note[0].toUpperCase() + note.slice(1)] : []),
    `The schedule takes ${cycles} cycles: ${shiftCycles} shifts, ${captureCycles} to capture${reconfiguring} and ${tailCycles} for the final unload.`,
    `Tested as one kernel the design would take ${combinedCycles}, so ${saving}.`,
    `The lower bound is ${lowerBoundCycles}. Method: ${method}.`,
    cycles === optimumCycles ? "It is proved optimal." : gap,
  ];
}
