/**
 * The lengths of several chains that are always flushed (Narayanan, chapter 5; with two weights it
 * is the problem of Gupta's chapter 8). Some optimum cuts the flip-flops, heaviest first, into runs
 * that never get shorter, so only the lengths are to be found.
 */
import { addToGroup, firstIndex, sumOf } from "scanloom/sdk/math";

/** Flip-flops that are shifted equally often, the tail included. */
export interface Level {
  readonly shifts: number;
  readonly flipFlops: number;
}

/** The first chains: the last `repeat` of them have `length`, and the others are in `before`. */
interface Cut {
  readonly placed: number;
  readonly length: number;
  readonly repeat: number;
  /** The shift clocks of the patterns that need none of the flip-flops still to be placed. */
  readonly cost: number;
  readonly before?: Cut;
}

const EMPTY: Cut = { placed: 0, length: 1, repeat: 0, cost: 0 };
const MAXIMUM_CUTS_PER_STATE = 8;
/** Steps of the exact search that storing a cut counts for. */
const STORING_WORK = 40;
/** Its steps are cheaper than those of the other searches. */
const STEPS_PER_WORK = 2;

class Weights {
  /** By level: the flip-flops in it and before it. */
  readonly ends: number[] = [];
  readonly total: number;
  private readonly sharedCosts = new Map<number, number>();

  constructor(readonly levels: readonly Level[]) {
    for (const { flipFlops } of levels) this.ends.push((this.ends.at(-1) ?? 0) + flipFlops);
    this.total = this.ends.at(-1) ?? 0;
  }

  levelAt(position: number): number {
    return firstIndex(this.ends.length, (level) => this.ends[level] > position);
  }

  shiftsOf(level: number): number {
    return level < this.levels.length ? this.levels[level].shifts : 0;
  }

  /** No way to finish a cut with so many more chains costs less than this. */
  bound({ placed, length, cost }: Cut, chains: number): number {
    const evenLength = Math.ceil((this.total - placed) / chains);
    let sum = cost;
    for (let level = this.levelAt(placed); level < this.levels.length; level++) {
      const least = Math.min(evenLength, Math.ceil((this.ends[level] - placed) / (chains - 1)));
      sum += (this.shiftsOf(level) - this.shiftsOf(level + 1)) * Math.max(length, least);
    }
    return Math.max(sum, cost + Math.floor(this.sharedCost(placed) / chains));
  }

  /**
   * What the flip-flops from `placed` on would cost on one chain, were it divisible. A flip-flop on a
   * chain of length l takes 1/l of it, so the best lengths go as the root of flip-flops over shifts.
   * Levels whose lengths would fall are pooled. With more chains the cost is shared evenly.
   */
  sharedCost(placed: number): number {
    const known = this.sharedCosts.get(placed);
    if (known !== undefined) return known;
    const pools: Level[] = [];
    for (let level = this.levelAt(placed); level < this.levels.length; level++) {
      let flipFlops = Math.min(this.levels[level].flipFlops, this.ends[level] - placed);
      let shifts = this.shiftsOf(level) - this.shiftsOf(level + 1);
      for (let last; (last = pools.at(-1)) && last.flipFlops * shifts > flipFlops * last.shifts;) {
        flipFlops += last.flipFlops;
        shifts += pools.pop()!.shifts;
      }
      pools.push({ flipFlops, shifts });
    }
    const cost = sumOf(pools, (pool) => Math.sqrt(pool.flipFlops * pool.shifts)) ** 2;
    this.sharedCosts.set(placed, cost);
    return cost;
  }
}

/**
 * Gives runs of equal chains the least length that takes in a whole level. Were lengths not whole
 * numbers, the optimum would be among these.
 */
function cutAtLevels(weights: Weights, chains: number, workLimit: number): Cut {
  const { total } = weights;
  const stride = Math.ceil((weights.ends.length * chains) / Math.sqrt(4 * workLimit));
  const targets = weights.ends.filter((end, level) => level % stride === 0 || end === total);
  const room = Math.min(MAXIMUM_CUTS_PER_STATE, (4 * workLimit) / (targets.length * chains) ** 2);
  const states = Array.from({ length: chains }, () => new Map<number, Cut[]>());
  const soFar = (cut: Cut): number =>
    cut.cost + cut.length * weights.shiftsOf(weights.levelAt(cut.placed));
  const covers = (one: Cut, other: Cut): boolean =>
    one.placed >= other.placed && one.length <= other.length && one.cost <= other.cost;
  let best = { ...EMPTY, cost: Infinity };
  states[0].set(0, [EMPTY]);
  for (let used = 0; used < chains; used++) {
    for (const before of [...states[used].values()].flat()) {
      if (weights.bound(before, chains - used) >= best.cost) continue;
      const shifts = weights.shiftsOf(weights.levelAt(before.placed));
      for (const target of targets.filter((end) => end > before.placed)) {
        for (let repeat = chains - used; repeat > 0; repeat--) {
          const length = Math.max(before.length, Math.ceil((target - before.placed) / repeat));
          const placed = Math.min(total, before.placed + repeat * length);
          const level = weights.levelAt(placed);
          const cost = before.cost + length * (shifts - weights.shiftsOf(level));
          const cut = { placed, length, repeat, cost, before };
          if (cost + length * weights.shiftsOf(level) >= best.cost) continue;
          if (placed === total) best = cut;
          const state = states[used + repeat];
          const rivals = state?.get(Math.floor(level / stride)) ?? [];
          if (placed === total || !state || rivals.some((rival) => covers(rival, cut))) continue;
          const kept = [...rivals.filter((rival) => !covers(cut, rival)), cut];
          if (kept.length > Math.max(1, room)) kept.sort((a, b) => soFar(a) - soFar(b)).pop();
          state.set(Math.floor(level / stride), kept);
        }
      }
    }
  }
  return best;
}

/**
 * The thesis's dynamic program, over the cuts that might still beat `best`. Of two cuts that place
 * the same flip-flops, the one with the longer last chain is kept only if it costs less.
 */
function cutAnywhere(
  weights: Weights,
  chains: number,
  best: Cut,
  workLimit: number,
): Cut | undefined {
  const { total } = weights;
  let work = 0;
  let layer = new Map([[0, [EMPTY]]]);
  for (let left = chains; left > 0; left--) {
    const next = new Map<number, Cut[]>();
    const least = new Float64Array(total + 1).fill(Infinity);
    work += total / 8;
    // Falling, so that each list of the next layer is filled by rising length.
    for (const from of [...layer.keys()].sort((a, b) => b - a)) {
      const cuts = layer.get(from)!;
      let level = weights.levelAt(from);
      const shifts = weights.shiftsOf(level);
      // Every pattern that is left shifts at least the length of this chain.
      const affordable = Math.floor((best.cost - cuts.at(-1)!.cost) / Math.max(1, shifts));
      const even = Math.floor((total - from) / left);
      const longest = shifts === 0 ? even : Math.min(even, affordable);
      const shortest = left === 1 ? even : cuts[0].length;
      for (let length = shortest, index = 0; length <= longest; length++) {
        while (index + 1 < cuts.length && cuts[index + 1].length <= length) index++;
        const placed = from + length;
        while (weights.ends[level] <= placed) level++;
        const before = cuts[index];
        const cost = before.cost + length * (shifts - weights.shiftsOf(level));
        if (++work > workLimit) return undefined;
        if (cost >= least[placed] || cost >= best.cost || before.length > length) continue;
        least[placed] = cost;
        const cut = { placed, length, repeat: 1, cost, before };
        if (left === 1) best = cut;
        else if (cost + weights.sharedCost(placed) / (left - 1) <= best.cost) {
          work += weights.levels.length - level;
          if (weights.bound(cut, left - 1) >= best.cost) continue;
          addToGroup(next, placed, cut);
          work += STORING_WORK;
        }
      }
    }
    layer = next;
  }
  return best;
}

/**
 * `levels` go by falling shifts. The last chains may have more room than flip-flops are left. No
 * lengths take fewer shift clocks than `leastCost`.
 */
export function chainLengths(
  levels: readonly Level[],
  chains: number,
  workLimit: number,
  prove: boolean,
): { lengths: number[]; proved: boolean; leastCost: number } {
  const weights = new Weights(levels);
  const count = Math.min(chains, weights.total);
  if (count <= 1) return { lengths: [weights.total], proved: true, leastCost: 0 };
  const near = cutAtLevels(weights, count, workLimit / 8);
  const exact = prove ? cutAnywhere(weights, count, near, STEPS_PER_WORK * workLimit) : undefined;
  const lengths: number[] = [];
  for (let cut: Cut | undefined = exact ?? near; cut; cut = cut.before)
    for (let chain = 0; chain < cut.repeat; chain++) lengths.push(cut.length);
  const leastCost = weights.bound(EMPTY, count);
  return { lengths: lengths.reverse(), proved: exact !== undefined, leastCost };
}
