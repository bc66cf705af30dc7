import type { KernelTable, TestRegime, TradeOff } from "../model/kernels.js";
import type { SearchBudget } from "../scheduling/arrange.js";
import type { ChainLimits } from "../scheduling/bounds.js";
import { bestChains, usableLimits } from "../scheduling/configure.js";

/** The share of the run's own work that each other point gets. */
const WORK_SHARE = 0.01;

/**
 * The test time with other numbers of chains or of multiplexers, the other limit being as given.
 * The searches are short, so these are times that can be had, not the least.
 */
export async function tradeOff(
  varied: "chains" | "muxes",
  run: { table: KernelTable; limits: ChainLimits; regime: TestRegime; cycles: number },
  { random, workLimit }: SearchBudget,
): Promise<TradeOff[]> {
  const { table, limits, regime } = run;
  const own = limits[varied];
  const wanted =
    varied === "chains" ? [1, 2, 4, Math.ceil(own / 2), own, 2 * own] : [0, 1, 2, 4, own];
  const points: TradeOff[] = [];
  for (const count of [...new Set(wanted)].sort((a, b) => a - b)) {
    const usable = usableLimits(table, { ...limits, [varied]: count }, regime);
    if (usable[varied] !== count) continue;
    const budget = { random, workLimit: workLimit * WORK_SHARE };
    const { cycles } =
      count === own ? run : await bestChains(table, usable, { ...regime, rough: true }, budget);
    // What fewer can do, more can; but the run's own point is shown as it is.
    points.push({
      count,
      cycles: count === own ? cycles : Math.min(cycles, points.at(-1)?.cycles ?? cycles),
    });
  }
  return points;
}
