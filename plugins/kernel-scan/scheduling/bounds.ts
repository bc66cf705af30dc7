/** Lower bounds on test time (Narayanan, chapters 4 and 9). */
import { conflictsOf, hasConflicts, rolesOf, totalFlipFlops } from "../model/kernels.js";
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
  const [loaded, unloaded] = (["drives", "receives"] as const).map((role) =>
    rolesOf(table).reduce(
      (sum, roles, register) =>
        sum +
        table.registers[register].flipFlops *
          roles[role].reduce((patterns, kernel) => patterns + table.kernels[kernel].patterns, 0),
      0,
    ),
  );
  return Math.ceil(Math.max(loaded, unloaded) / chains);
}

/** The least cycles without the tail, and the least tail. */
export function lowerBound(
  table: KernelTable,
  limits: ChainLimits,
  { policy, scheme }: Pick<TestRegime, "policy" | "scheme">,
): { cycles: number; tail: number } {
  const alone = new CostModel(table, separateBatches(table), policy);
  const least = leastShifts(alone, limits);
  const tail = least.reduce((most, shifts) => Math.max(most, shifts), 0);
  if (scheme === "separate") return { cycles: alone.total(least) - tail, tail };

  const ownCycles = new Map(
    alone.batches.map(({ kernels: [kernel], patterns }, batch) => [
      kernel,
      patterns * (least[batch] + table.kernels[kernel].depth + 1),
    ]),
  );
  const conflicts = conflictsOf(table);
  const { cliques } = maximalCliques(
    [...ownCycles.keys()],
    (a, b) => conflicts[a].has(b),
    CLIQUE_LIMIT,
  );
  const cycles = [...cliques, ...alone.batches.map(({ kernels }) => kernels)].reduce(
    (most, clique) =>
      Math.max(
        most,
        clique.reduce((sum, kernel) => sum + ownCycles.get(kernel)!, 0),
      ),
    bandwidthBound(table, limits.chains),
  );
  // With two enables a first load may run beside other patterns.
  if (limits.asynchronous) return { cycles, tail: 0 };
  // On given chains no schedule beats the overlapped one, unless it can use bypasses otherwise.
  if (limits.muxes > 0 && hasConflicts(table)) return { cycles, tail };
  const together = new CostModel(table, overlappedBatches(table), policy);
  const shifts = leastShifts(together, limits);
  const first = shifts[0] ?? 0;
  return {
    cycles: Math.max(cycles, together.total(shifts) - first),
    tail: Math.max(tail, first),
  };
}
