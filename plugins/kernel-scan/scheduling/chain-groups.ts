/** Chains for two scan enables (Narayanan, chapter 7). */
import { mostOf } from "scanloom/sdk/math";
import { rolesOf, totalFlipFlops, weightOf } from "../model/kernels.js";
import type { ChainSet, KernelChain, KernelTable, Slot } from "../model/kernels.js";
import { distinct } from "../model/numbers.js";
import type { ChainTask } from "./bounds.js";
import { byLeaning, sortedRuns } from "./constructions.js";
import { CostModel, depthOf, overlappedBatches, plainChain, wholeSlots } from "./cost.js";
import { improveChains, type Objective } from "./local-search.js";
import { relaxationOf } from "./role-classes.js";

/** So many of the heaviest weights choose a group each; the lighter ones go together. */
const FREE_WEIGHTS = 6;
const MAXIMUM_SPLITS = 7;
const SEARCHES = 6;

/** The cycles of the two-phase scheme, for a model of the overlapped batches. */
function twoPhaseObjective(model: CostModel): Objective {
  const { table, batches } = model;
  const users = rolesOf(table).map(({ drives, receives }) => [...drives, ...receives]);
  const holds = batches.map(({ kernels }) => depthOf(table, kernels) + 1);
  // By kernel: a bit for each enable that it uses.
  const groups = new Uint8Array(table.kernels.length);
  return (chains, byChain) => {
    groups.fill(0);
    for (const { slots, enable } of chains)
      for (const { register } of slots)
        for (const kernel of users[register]) groups[kernel] |= 1 << enable;
    const synchronous = mostOf(table.kernels, ({ patterns }, at) =>
      groups[at] === 3 ? patterns : 0,
    );
    const [first, second] = [0, 1].map((enable) =>
      model.longest(byChain.filter((_, chain) => chains[chain].enable === enable)),
    );
    let [applied, endOfFirst, endOfSecond] = [0, first[0], second[0]];
    batches.forEach(({ patterns }, batch) => {
      applied += patterns;
      if (applied <= synchronous) {
        const cycles = patterns * (Math.max(first[batch], second[batch]) + holds[batch]);
        endOfFirst = endOfSecond = Math.max(endOfFirst, endOfSecond) + cycles;
      } else {
        // Kernels without registers go with the first enable.
        const firstCaptures = first[batch] > 0 || second[batch] === 0;
        endOfFirst += patterns * (first[batch] + holds[batch] * Number(firstCaptures));
        endOfSecond += patterns * (second[batch] + holds[batch] * Number(second[batch] > 0));
      }
    });
    return Math.max(endOfFirst, endOfSecond);
  };
}

/** Each way to give whole weights to the two groups, the heaviest to the first. */
function divisions(table: KernelTable, freeWeights: number): Slot[][][] {
  const weights = rolesOf(table).map(weightOf);
  const ranks = distinct(weights).reverse();
  const choosers = Math.min(freeWeights, ranks.length - 1);
  const rankOf = weights.map((weight) => Math.min(choosers, ranks.indexOf(weight)));
  // Bit `r` of an even number is the group of rank `r`; 0 would leave the second group empty.
  return Array.from({ length: 2 ** choosers - 1 }, (_, choice) =>
    [0, 1].map((enable) =>
      wholeSlots(table).filter(
        ({ register }) => (((2 * choice + 2) >> rankOf[register]) & 1) === enable,
      ),
    ),
  );
}

/** Some numbers from 1 up to, but not including, `chains`. */
function splitsOf(chains: number): number[] {
  const spread = (_: unknown, step: number): number =>
    1 + Math.round((step * (chains - 2)) / (MAXIMUM_SPLITS - 1));
  return [...new Set(Array.from({ length: MAXIMUM_SPLITS }, spread))];
}

/**
 * The most promising chains under the two-phase scheme, best first. Whole weights go to the groups,
 * each group is cut into its best runs, and a search improves the best of these and of `others`.
 */
export function groupedChains(task: ChainTask, others: readonly ChainSet[]): ChainSet[] {
  const { table, limits, regime, random, workLimit } = task;
  const batches = overlappedBatches(table);
  const model = new CostModel(table, batches, regime.policy);
  const objective = twoPhaseObjective(model);
  const { relaxed, restore } = relaxationOf(model, limits);
  const splits = splitsOf(limits.chains);
  const workEach =
    20 * relaxed.table.registers.length * batches.length + 10 * table.registers.length;
  const affordable = Math.floor(Math.log2(workLimit / workEach / splits.length));
  const freeWeights = Math.max(1, Math.min(FREE_WEIGHTS, affordable));
  const cuttingWork = workLimit / (2 ** freeWeights * splits.length);
  const built = divisions(relaxed.table, freeWeights).flatMap((members) =>
    splits.map((split) => {
      const chains = [split, limits.chains - split].flatMap((count, enable) =>
        sortedRuns(relaxed, members[enable], count, cuttingWork).runs.map((run) =>
          plainChain(byLeaning(relaxed.table, run), enable),
        ),
      );
      return restore(chains);
    }),
  );
  const ranked = (candidates: readonly ChainSet[]): ChainSet[] =>
    candidates
      .map((chains) => ({ chains, cycles: objective(chains, model.shiftsByChain(chains)) }))
      .sort((a, b) => a.cycles - b.cycles)
      .map(({ chains }) => chains);
  const share = { random, workLimit: workLimit / SEARCHES / 2 };
  const search = { ...limits, ...share, muxes: 0, model, objective, lowerBound: 0 };
  const starts = [...ranked(built).slice(0, SEARCHES - 1), ...ranked(others).slice(0, 1)];
  return ranked(starts.map((chains) => improveChains(chains, search)));
}

/** Ways to put the shorter chains on one enable and the longer on another. */
export function regrouped(chains: ChainSet): KernelChain[][] {
  if (chains.length < 2) return [];
  const sorted = chains.toSorted((a, b) => totalFlipFlops(a.slots) - totalFlipFlops(b.slots));
  return splitsOf(chains.length).map((split) =>
    sorted.map(({ slots }, index) => plainChain(slots, Number(index >= split))),
  );
}
