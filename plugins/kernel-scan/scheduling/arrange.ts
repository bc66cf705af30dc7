/** The best chains on one enable for fixed batches, by whichever methods fit the limits. */

import type { Random } from "scanloom/sdk/math";
import type { KernelChain } from "../model/kernels.js";
import { leastShifts } from "./bounds.js";
import type { ChainLimits } from "./bounds.js";
import { placeBypasses, subsetCount } from "./bypasses.js";
import { construct, equalChains } from "./constructions.js";
import type { Arrangement } from "./constructions.js";
import { cheapest, CostModel, plainChain } from "./cost.js";
import { arrangementCount, forEachArrangement, partCount, partsOf } from "./enumerate.js";
import { exactOrder, MAXIMUM_EXACT_REGISTERS } from "./exact-order.js";
import { improveChains } from "./local-search.js";
import { asWholeRegisters, roleClassesOf } from "./role-classes.js";

/** What a search may spend. Work is about the number of slots and batches that it visits. */
export interface SearchBudget {
  readonly random: Random;
  readonly workLimit: number;
}

/** The work of pricing one arrangement, beyond its slots and batches. */
const WORK_PER_ARRANGEMENT = 60;
const SEARCHES = 3;

/** Tries everything, if that is within the limit. */
function exhaust(
  model: CostModel,
  limits: ChainLimits,
  workLimit: number,
): Arrangement | undefined {
  const { chains, muxes, splitRegisters } = limits;
  const count = partCount(model.table, splitRegisters);
  const ordered = model.policy !== "flush" || muxes > 0;
  const workEach = WORK_PER_ARRANGEMENT + count + chains * model.batches.length;
  const placements = muxes > 0 ? 2 + subsetCount(count - 2, muxes) : 1;
  if (arrangementCount(count, chains, ordered) * placements * workEach > workLimit)
    return undefined;

  let best = { chains: [] as readonly KernelChain[], cycles: Infinity };
  forEachArrangement(partsOf(model.table, splitRegisters), chains, ordered, (arrangement) => {
    const plain = arrangement.map((slots) => plainChain(slots));
    const trial = muxes > 0 ? placeBypasses(model, plain, muxes, Infinity).chains : plain;
    const cycles = model.cycles(trial);
    if (cycles < best.cycles)
      best = { cycles, chains: trial.map((chain) => ({ ...chain, slots: [...chain.slots] })) };
  });
  return {
    chains: best.chains,
    proved: muxes === 0 || model.isNested,
    method: "exhaustive search",
  };
}

/**
 * With `splitRegisters` the model's table should have one register for each class of roles. The
 * result is no worse than any of `starts`, nor than equal chains.
 */
export async function arrange(
  model: CostModel,
  limits: ChainLimits,
  { random, workLimit }: SearchBudget,
  starts: readonly Arrangement[] = [],
): Promise<Arrangement> {
  const { table, batches, policy } = model;
  const { muxes, splitRegisters } = limits;
  const classes = splitRegisters ? undefined : roleClassesOf(table);
  const relaxed = classes ? new CostModel(classes.table, batches, policy) : model;
  const built = await construct(relaxed, limits, workLimit);
  // What is best for single flip-flops bounds what whole registers can do.
  const lowerBound = built.reduce(
    (most, { chains, proved, lowerBound = 0 }) =>
      Math.max(most, proved ? relaxed.cycles(chains) : lowerBound),
    model.total(leastShifts(model, limits)),
  );
  const cyclesOf = ({ chains }: Arrangement): number => model.cycles(chains);
  const withBypasses = (found: Arrangement): Arrangement => {
    if (muxes === 0) return found;
    const { chains } = placeBypasses(model, found.chains, muxes, workLimit / 50);
    return cheapest([found, { ...found, chains }], cyclesOf);
  };
  const padded = (found: Arrangement): Arrangement => ({
    ...found,
    chains: Array.from(
      { length: limits.chains },
      (_, chain) => found.chains[chain] ?? plainChain([]),
    ),
  });
  const candidates = [
    ...built.map((found) =>
      classes ? { ...found, chains: asWholeRegisters(classes, found.chains) } : found,
    ),
    ...starts.map(padded),
    { chains: equalChains(table, limits), proved: false, method: "equal chains" },
  ]
    .map(withBypasses)
    .sort((a, b) => cyclesOf(a) - cyclesOf(b));
  if (cyclesOf(candidates[0]) <= lowerBound) return { ...candidates[0], proved: true, lowerBound };

  const isOneOrder = limits.chains === 1 && muxes === 0 && !splitRegisters;
  const exhausted = isOneOrder ? undefined : exhaust(model, limits, workLimit);
  if (exhausted) return { ...exhausted, lowerBound };
  // Sorted runs that were not proved best are off by rounding at most, and need one search.
  const isSettled = policy === "flush" && splitRegisters && muxes === 0 && model.isNested;
  let best = candidates[0];
  for (
    let search = isSettled ? SEARCHES - 1 : 0;
    search < SEARCHES && cyclesOf(best) > lowerBound;
    search++
  ) {
    const start = search === SEARCHES - 1 ? best : candidates[search];
    const settings = {
      model,
      muxes,
      splitRegisters,
      random,
      lowerBound,
      workLimit: workLimit / SEARCHES,
    };
    const chains = improveChains(start.chains, settings);
    best = cheapest(
      [best, withBypasses({ chains, proved: false, method: "local search" })],
      cyclesOf,
    );
  }
  const proved = cyclesOf(best) <= lowerBound;
  if (proved || !isOneOrder || table.registers.length > MAXIMUM_EXACT_REGISTERS)
    return { ...best, proved, lowerBound };
  const exact = exactOrder(model, best.chains[0].slots, workLimit);
  return {
    chains: [plainChain(exact.slots)],
    proved: exact.proved,
    method: "branch and bound",
    lowerBound,
  };
}
