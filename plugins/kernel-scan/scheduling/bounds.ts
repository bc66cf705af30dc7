/** Lower bounds on test time (Narayanan, chapters 4 and 9). */
import { mostOf, sumOf, type Random } from "scanloom/sdk/math";
import { conflictsOf, hasConflicts, testedKernels, totalFlipFlops } from "../model/kernels.js";
import type { KernelTable, Slot, TestRegime } from "../model/kernels.js";
import { maximalCliques } from "./cliques.js";
import { CostModel, overlappedBatches, separateBatches, wholeSlots } from "./cost.js";

/** What the chains may consist of. */
export interface ChainLimits {
  readonly chains: number;
  readonly muxes: number;
  readonly splitRegisters: boolean;
  /** Two scan enables instead of one. */
  readonly asynchronous: boolean;
}

/** Chains to be found, and what the search for them may spend. */
export interface ChainTask {
  readonly table: KernelTable;
  readonly limits: ChainLimits;
  readonly regime: TestRegime;
  readonly random: Random;
  /** Work is about the number of slots and batches that a search visits. */
  readonly workLimit: number;
}

const CLIQUE_LIMIT = 2000;

/** By batch: the fewest shifts that any chains within the limits could give it. */
export function leastShifts(
  model: CostModel,
  { chains, muxes, splitRegisters }: Omit<ChainLimits, "asynchronous">,
  members: readonly Slot[] = wholeSlots(model.table),
): number[] {
  const all = totalFlipFlops(members);
  return model.batches.map((_, batch) => {
    let [driving, receiving, both, widest] = [0, 0, 0, 0];
    members.forEach(({ register, flipFlops }) => {
      const [drives, receives] = [model.drives(register, batch), model.receives(register, batch)];
      if (drives && receives) both += flipFlops;
      else if (drives) driving += flipFlops;
      else if (receives) receiving += flipFlops;
      if (drives || receives) widest = Math.max(widest, splitRegisters ? 1 : flipFlops);
    });
    const active = driving + receiving + both;
    let least = Math.ceil((Math.max(driving, receiving) + both) / chains);
    if (model.policy === "flush") {
      // Unless every chain is flushed, the active flip-flops make do with one chain less.
      const unbypassed = Math.min(Math.ceil(all / chains), Math.ceil(active / (chains - 1)));
      least = muxes > 0 || active === 0 ? Math.ceil(active / chains) : unbypassed;
    } else if (chains === 1 && muxes === 0 && both > 0) {
      // What is both loaded and unloaded lies at best in the middle of the chain.
      least = Math.max(least, Math.ceil((all - both) / 2) + both);
    }
    return Math.max(least, widest);
  });
}

/** A chain takes one bit a clock, so every driver's patterns must pass the scan inputs. */
function bandwidthBound(table: KernelTable, chains: number): number {
  const bitsOf = (role: "drivers" | "receivers"): number =>
    sumOf(table.kernels, (kernel) => {
      const registers = kernel[role].map((register) => table.registers[register]);
      return kernel.patterns * totalFlipFlops(registers.filter(({ isControl }) => !isControl));
    });
  return Math.ceil(Math.max(bitsOf("drivers"), bitsOf("receivers")) / chains);
}

/** The least cycles without the tail, and the least tail. */
export function lowerBound(
  table: KernelTable,
  limits: ChainLimits,
  { policy, scheme }: Pick<TestRegime, "policy" | "scheme">,
): { cycles: number; tail: number } {
  const alone = new CostModel(table, separateBatches(table), policy);
  const least = leastShifts(alone, limits);
  const tail = mostOf(least, (shifts) => shifts);
  if (scheme === "separate") return { cycles: alone.total(least) - tail, tail };

  const ownCycles = table.kernels.map(() => 0);
  alone.batches.forEach(({ kernels: [kernel], patterns }, batch) => {
    ownCycles[kernel] = patterns * (least[batch] + table.kernels[kernel].depth + 1);
  });
  // Kernels that all conflict run one after another. Those that the search misses count alone.
  const tested = testedKernels(table);
  const conflicts = conflictsOf(table);
  const { cliques } = maximalCliques(tested, (a, b) => conflicts[a].has(b), CLIQUE_LIMIT);
  const cyclesOf = (kernel: number): number => ownCycles[kernel];
  const inTurn = mostOf(cliques, (clique) => sumOf(clique, cyclesOf));
  const cycles = Math.max(inTurn, mostOf(tested, cyclesOf), bandwidthBound(table, limits.chains));
  // With two enables a first load may run beside other patterns.
  if (limits.asynchronous) return { cycles, tail: 0 };
  // On given chains no schedule beats the overlapped one, unless it can use bypasses otherwise.
  if (limits.muxes > 0 && hasConflicts(table)) return { cycles, tail };
  const together = new CostModel(table, overlappedBatches(table), policy);
  const shifts = leastShifts(together, limits);
  const first = shifts[0] ?? 0;
  return { cycles: Math.max(cycles, together.total(shifts) - first), tail: Math.max(tail, first) };
}
