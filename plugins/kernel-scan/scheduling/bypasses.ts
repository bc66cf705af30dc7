/** Where multiplexers let a chain skip finished registers (Narayanan, chapter 6). */
import { sumOf } from "scanloom/sdk/math";
import type { Bypass, ChainSet, Slot } from "../model/kernels.js";
import { quickest } from "../model/numbers.js";
import type { Level } from "./chain-lengths.js";
import { withoutBypasses, type CostModel } from "./cost.js";

/**
 * Under flush the best chain goes by falling weight, with early exits between some levels. Returns
 * for each exit how many flip-flops lie before it. `levels` go by falling shifts.
 */
export function earlyExits(levels: readonly Level[], muxes: number): number[] {
  const ends = [0];
  for (const { flipFlops } of levels) ends.push(ends.at(-1)! + flipFlops);
  const shiftsOf = (level: number): number => levels[level]?.shifts ?? 0;
  // By the number of levels on the path: the cost of the patterns that need no others.
  let best = ends.map((end, count) => ({
    cost: end * (shiftsOf(0) - shiftsOf(count)),
    exits: [] as number[],
  }));
  for (let mux = 0; mux < Math.min(muxes, levels.length - 1); mux++) {
    const fewer = best;
    best = fewer.map((without, count) => {
      let choice = without;
      for (let inner = 1; inner < count; inner++) {
        const cost = fewer[inner].cost + ends[count] * (shiftsOf(inner) - shiftsOf(count));
        if (cost < choice.cost) choice = { cost, exits: [...fewer[inner].exits, ends[inner]] };
      }
      return choice;
    });
  }
  return best[levels.length].exits;
}

/** The longest run of slots around one that a batch does not use. */
export function idleRun(
  model: CostModel,
  slots: readonly Slot[],
  around: number,
  batch: number,
): Bypass | undefined {
  if (model.isActive(slots[around].register, batch)) return undefined;
  let [first, last] = [around, around];
  while (first > 0 && !model.isActive(slots[first - 1].register, batch)) first--;
  while (last + 1 < slots.length && !model.isActive(slots[last + 1].register, batch)) last++;
  return { first, last };
}

/** The bypasses with one more in its place, unless that repeats or crosses one of them. */
export function withBypass(bypasses: readonly Bypass[], added: Bypass): readonly Bypass[] {
  const clashes = bypasses.some(({ first, last }) => {
    const apart = last < added.first || added.last < first;
    const nested = (first - added.first) * (last - added.last) <= 0;
    return !apart && (!nested || (first === added.first && last === added.last));
  });
  return clashes
    ? bypasses
    : [...bypasses, added].sort((a, b) => a.first - b.first || b.last - a.last);
}

interface Candidate {
  readonly chain: number;
  readonly bypass: Bypass;
}

/** Chains with `used` bypasses, the shifts of each by batch, and their test time. */
interface Choice {
  readonly chains: ChainSet;
  readonly byChain: number[][];
  readonly used: number;
  readonly cycles: number;
}

function candidatesOf(model: CostModel, chains: ChainSet): Candidate[] {
  const found = new Map<string, Candidate>();
  chains.forEach(({ slots }, chain) => {
    for (const batch of model.batches.keys()) {
      for (let slot = 0; slot < slots.length; slot++) {
        const bypass = idleRun(model, slots, slot, batch);
        if (!bypass) continue;
        found.set(`${chain} ${bypass.first} ${bypass.last}`, { chain, bypass });
        slot = bypass.last;
      }
    }
  });
  return [...found.values()];
}

/** The number of subsets with at most `size` of `count` things. */
export function subsetCount(count: number, size: number): number {
  let [sum, exactly] = [1, 1];
  for (let taken = 1; taken <= Math.min(size, count); taken++) {
    exactly *= (count - taken + 1) / taken;
    sum += exactly;
  }
  return sum;
}

/**
 * The best bypasses for chains in a given order, of all subsets of the maximal idle runs. Where
 * those are too many, the best one is added until none is left, and `proved` is false.
 */
export function placeBypasses(
  model: CostModel,
  plain: ChainSet,
  muxes: number,
  workLimit: number,
): { chains: ChainSet; proved: boolean } {
  const candidates = muxes > 0 ? candidatesOf(model, plain) : [];
  const priced = (chains: ChainSet, byChain: number[][], used: number): Choice => {
    return { chains, byChain, used, cycles: model.total(model.longest(byChain)) };
  };
  const adding = ({ chains, byChain, used }: Choice, { chain, bypass }: Candidate): Choice => {
    const changed = { ...chains[chain], bypasses: withBypass(chains[chain].bypasses, bypass) };
    const shifts = model.chainShifts(changed.slots, changed.bypasses);
    return priced(chains.with(chain, changed), byChain.with(chain, shifts), used + 1);
  };
  const bare = withoutBypasses(plain);
  let best = priced(bare, model.shiftsByChain(bare), 0);
  const workEach = sumOf(plain, ({ slots }) => slots.length + model.batches.length);
  if (subsetCount(candidates.length, muxes) * workEach <= workLimit) {
    const visit = (choice: Choice, from: number): void => {
      if ((choice.cycles - best.cycles || choice.used - best.used) < 0) best = choice;
      for (let next = from; choice.used < muxes && next < candidates.length; next++)
        visit(adding(choice, candidates[next]), next + 1);
    };
    visit(best, 0);
    return { chains: best.chains, proved: model.isNested };
  }
  const span = ({ bypass }: Candidate): number => bypass.last - bypass.first;
  const affordable = Math.ceil(workLimit / workEach / Math.min(muxes, candidates.length));
  const longest = candidates.sort((a, b) => span(b) - span(a)).slice(0, affordable);
  while (best.used < muxes) {
    const better = quickest(longest.map((candidate) => adding(best, candidate)));
    if (better.cycles >= best.cycles) break;
    best = better;
  }
  return { chains: best.chains, proved: false };
}

/** Takes out, one by one, each bypass without which the test is no longer. */
export function pruneBypasses(chains: ChainSet, cyclesOf: (chains: ChainSet) => number): ChainSet {
  let kept = chains;
  chains.forEach(({ bypasses }, chain) => {
    for (const bypass of bypasses) {
      const others = kept[chain].bypasses.filter((each) => each !== bypass);
      const without = kept.with(chain, { ...kept[chain], bypasses: others });
      if (cyclesOf(without) <= cyclesOf(kept)) kept = without;
    }
  });
  return kept;
}
