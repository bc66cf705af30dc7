import type { TradeOff } from "../model/kernels.js";
import { distinct } from "../model/numbers.js";
import type { ChainTask } from "../scheduling/bounds.js";
import { bestChains, usableLimits } from "../scheduling/configure.js";
import { breachSize } from "../scheduling/routing.js";

/** The share of the run's own work that each other point gets. */
const WORK_SHARE = 0.01;

/**
 * The test time with other numbers of chains or of multiplexers, the other limit being as given.
 * The searches are short, so these are times that can be had, not the least.
 */
export async function tradeOff(
  varied: "chains" | "muxes",
  task: ChainTask,
  ownCycles: number,
): Promise<TradeOff[]> {
  const own = task.limits[varied];
  const wanted =
    varied === "chains" ? [1, 2, 4, Math.ceil(own / 2), own, 2 * own] : [0, 1, 2, 4, own];
  const regime = { ...task.regime, rough: true };
  const workLimit = task.workLimit * WORK_SHARE;
  const points: TradeOff[] = [];
  for (const count of distinct(wanted)) {
    const limits = usableLimits(task.table, { ...task.limits, [varied]: count }, regime);
    // What fewer can do, more can; but the run's own point is shown as it is.
    if (count === own) points.push({ count, cycles: ownCycles });
    else if (limits[varied] === count) {
      const { chains, cycles } = await bestChains({ ...task, limits, regime, workLimit });
      if (breachSize(task.table, chains) > 0) continue;
      points.push({ count, cycles: Math.min(cycles, points.at(-1)?.cycles ?? cycles) });
    }
  }
  return points;
}
