/** The best chains on one enable for fixed batches, by whichever methods fit the limits. */

import { mostOf } from "scanloom/sdk/math";
import type { ChainSet } from "../model/kernels.js";
import { quickest } from "../model/numbers.js";
import { leastShifts, type ChainTask } from "./bounds.js";
import { placeBypasses, subsetCount } from "./bypasses.js";
import { construct, equalChains, type Arrangement, type Timed } from "./constructions.js";
import { CostModel, plainChain, type Batch } from "./cost.js";
import { arrangementCount, forEachArrangement, partCount, partsOf } from "./enumerate.js";
import { exactOrder, MAXIMUM_EXACT_REGISTERS } from "./exact-order.js";
import { improveChains } from "./local-search.js";
import { relaxationOf } from "./role-classes.js";

/** The work of pricing one arrangement, beyond its slots and batches. */
const WORK_PER_ARRANGEMENT = 60;
const SEARCHES = 3;

/** Tries everything, if that is within the limit. */
function exhaust(model: CostModel, { limits, workLimit }: ChainTask): Arrangement | undefined {
  const { chains, muxes, splitRegisters } = limits;
  const count = partCount(model.table, splitRegisters);
  const ordered = model.policy !== "flush" || muxes > 0 || model.table.routing !== undefined;
  const workEach = WORK_PER_ARRANGEMENT + count + chains * model.batches.length;
  const placements = muxes > 0 ? 2 + subsetCount(count - 2, muxes) : 1;
  if (arrangementCount(count, chains, ordered) * placements * workEach > workLimit)
    return undefined;

  let best = { chains: [] as ChainSet, cycles: Infinity };
  forEachArrangement(partsOf(model.table, splitRegisters), chains, ordered, (arrangement) => {
    const plain = arrangement.map((slots) => plainChain(slots));
    const trial = muxes > 0 ? placeBypasses(model, plain, muxes, Infinity).chains : plain;
    const cycles = model.cycles(trial);
    if (cycles < best.cycles)
      best = { cycles, chains: trial.map((chain) => ({ ...chain, slots: [...chain.slots] })) };
  });
  const proved = muxes === 0 || model.isNested;
  return { chains: best.chains, proved, method: "exhaustive search" };
}

/**
 * With `splitRegisters` the task's table should have one register for each class of roles. The
 * result is no worse than any of `starts`, nor than equal chains.
 */
export async function arrange(
  task: ChainTask,
  batches: readonly Batch[],
  starts: readonly Arrangement[],
): Promise<Arrangement> {
  const { table, limits, regime, random, workLimit } = task;
  const { muxes, splitRegisters } = limits;
  const model = new CostModel(table, batches, regime.policy);
  const { relaxed, restore } = relaxationOf(model, limits);
  const built = await construct(relaxed, limits, workLimit);
  // What is best for single flip-flops bounds what whole registers can do.
  const lowerBound = Math.max(
    model.total(leastShifts(model, limits)),
    mostOf(built, ({ chains, proved, lowerBound = 0 }) =>
      proved ? relaxed.cycles(chains) : lowerBound,
    ),
  );
  const priced = (chains: ChainSet, method: string): Timed => {
    const given = { chains, method, cycles: model.cycles(chains) };
    if (muxes === 0) return given;
    const placed = placeBypasses(model, chains, muxes, workLimit / 50).chains;
    return quickest([given, { chains: placed, method, cycles: model.cycles(placed) }]);
  };
  const padded = (chains: ChainSet): ChainSet =>
    Array.from({ length: limits.chains }, (_, chain) => chains[chain] ?? plainChain([]));
  const candidates = [
    ...built.map(({ chains, method }) => priced(restore(chains), method)),
    ...starts.map(({ chains, method }) => priced(padded(chains), method)),
    priced(equalChains(table, limits), "equal chains"),
  ].sort((a, b) => a.cycles - b.cycles);
  let [best] = candidates;
  if (best.cycles <= lowerBound) return { ...best, proved: true, lowerBound };

  const isOneOrder =
    limits.chains === 1 && muxes === 0 && !splitRegisters && regime.policy !== "flush";
  const exhausted = isOneOrder ? undefined : exhaust(model, task);
  if (exhausted) return { ...exhausted, lowerBound };
  // Sorted runs that were not proved best are off by rounding at most, and need one search.
  const isSettled = regime.policy === "flush" && splitRegisters && muxes === 0 && model.isNested;
  const search = { ...limits, model, random, lowerBound, workLimit: workLimit / SEARCHES };
  for (let run = isSettled ? SEARCHES - 1 : 0; run < SEARCHES && best.cycles > lowerBound; run++) {
    const start = run === SEARCHES - 1 ? best : candidates[run];
    best = quickest([best, priced(improveChains(start.chains, search), "local search")]);
  }
  if (best.cycles <= lowerBound || !isOneOrder || table.registers.length > MAXIMUM_EXACT_REGISTERS)
    return { ...best, proved: best.cycles <= lowerBound, lowerBound };
  const { slots, proved } = exactOrder(model, best.chains[0].slots, workLimit);
  return { chains: [plainChain(slots)], proved, method: "branch and bound", lowerBound };
}
