/** Chains built outright from registers that may be cut: the optimum, or where a search starts. */
import { groupsBy, sumOf } from "scanloom/sdk/math";
import { rolesOf, totalFlipFlops } from "../model/kernels.js";
import type { ChainSet, KernelChain, KernelTable, Slot } from "../model/kernels.js";
import { cheapest } from "../model/numbers.js";
import type { ChainLimits } from "./bounds.js";
import { earlyExits } from "./bypasses.js";
import { chainLengths, type Level } from "./chain-lengths.js";
import { plainChain, wholeSlots, type CostModel } from "./cost.js";
import { takeFlipFlops } from "./role-classes.js";
import { appendSlot, orderBySlots } from "./slot-matching.js";

export interface Arrangement {
  readonly chains: ChainSet;
  /** Set when nothing within the limits is better. */
  readonly proved?: boolean;
  readonly method: string;
  /** What the same limits allow at best for single flip-flops, where that is known. */
  readonly lowerBound?: number;
}

export type Timed = Arrangement & { readonly cycles: number };

/** How many mixtures of unequal and equal chains are tried under minimum shift. */
const MIXTURES = 4;
/** The work that ordering one chain counts for, for each batch. */
const ORDERING_WORK = 100_000;

/** Drivers before receivers. This order obeys every rule of precedence. */
export function byLeaning(table: KernelTable, slots: readonly Slot[]): Slot[] {
  const leaning = ({ register }: Slot): number =>
    rolesOf(table)[register].driverWeight - rolesOf(table)[register].receiverWeight;
  return slots.toSorted((a, b) => leaning(b) - leaning(a));
}

/** Deals flip-flops out like cards, which divides every distance by the number of chains. */
function deal(slots: readonly Slot[], count: number): Slot[][] {
  const chains = Array.from({ length: count }, (): Slot[] => []);
  let dealt = 0;
  for (const { register, flipFlops } of slots) {
    for (let turn = 0; turn < Math.min(count, flipFlops); turn++)
      appendSlot(chains[(dealt + turn) % count], register, Math.ceil((flipFlops - turn) / count));
    dealt += flipFlops;
  }
  return chains;
}

/** Plain chains of nearly equal length: what a tool that knows no kernels would build. */
export function equalChains(
  table: KernelTable,
  { chains, splitRegisters }: ChainLimits,
): KernelChain[] {
  if (splitRegisters)
    return deal(byLeaning(table, wholeSlots(table)), chains).map((slots) => plainChain(slots));
  const bins = Array.from({ length: chains }, () => ({ length: 0, slots: [] as Slot[] }));
  for (const slot of wholeSlots(table).sort((a, b) => b.flipFlops - a.flipFlops)) {
    const bin = cheapest(bins, ({ length }) => length);
    bin.slots.push(slot);
    bin.length += slot.flipFlops;
  }
  return bins.map(({ slots }) => plainChain(byLeaning(table, slots)));
}

/** The slots by how often they are shifted, most first, and the levels that this gives. */
function byWeight(model: CostModel, members: readonly Slot[]): { slots: Slot[]; levels: Level[] } {
  const weighed = byLeaning(model.table, members).map((slot) => {
    const patterns = sumOf(model.batches, (batch, index) =>
      model.isActive(slot.register, index) ? batch.patterns : 0,
    );
    // The tail shifts once more whatever is shifted at all.
    return { ...slot, shifts: patterns + Math.sign(patterns) };
  });
  weighed.sort((a, b) => b.shifts - a.shifts);
  const levels = groupsBy(weighed, ({ shifts }) => shifts).map((level) => ({
    shifts: level[0].shifts,
    flipFlops: totalFlipFlops(level),
  }));
  return { slots: weighed.map(({ register, flipFlops }) => ({ register, flipFlops })), levels };
}

/** The best chains under flush, the shortest first. */
export function sortedRuns(
  model: CostModel,
  members: readonly Slot[],
  chains: number,
  workLimit: number,
  prove = false,
): { runs: Slot[][]; proved: boolean; lowerBound: number } {
  const { slots, levels } = byWeight(model, members);
  const { lengths, proved, leastCost } = chainLengths(levels, chains, workLimit, prove);
  const stack = slots.reverse();
  const runs = Array.from({ length: chains }, (_, chain) =>
    takeFlipFlops(stack, lengths[chain] ?? 0),
  );
  const lowerBound = model.isNested ? model.captureCycles + leastCost : 0;
  return { runs, proved: proved && model.isNested, lowerBound };
}

/** The heaviest registers first, and an exit to scan-out before each of some lighter levels. */
function withEarlyExits(model: CostModel, members: readonly Slot[], muxes: number): KernelChain {
  const { slots, levels } = byWeight(model, members);
  const stack = slots.toReversed();
  let [first, position] = [0, 0];
  const bypasses = earlyExits(levels, muxes).map((exit) => {
    first += takeFlipFlops(stack, exit - position).length;
    position = exit;
    return { first, last: slots.length - 1 };
  });
  return { slots, bypasses, enable: 0 };
}

/**
 * The same under minimum shift, where what only receives may as well lie behind the bypasses, and
 * be unloaded while the rest is loaded.
 */
function withInnerBypasses(model: CostModel, { slots, bypasses }: KernelChain): KernelChain {
  const cuts = [0, ...bypasses.map(({ first }) => first), slots.length];
  const roles = rolesOf(model.table);
  const receives = ({ register }: Slot): boolean =>
    roles[register].receiverWeight > roles[register].driverWeight;
  const rings = cuts
    .slice(1)
    .map((end, ring) => byLeaning(model.table, slots.slice(cuts[ring], end)));
  const heads = rings.map((ring) => ring.filter((slot) => !receives(slot)));
  const tails = rings.map((ring) => ring.filter(receives));
  let [first, last] = [0, slots.length - 1];
  return {
    slots: [...heads.flat(), ...tails.toReversed().flat()],
    bypasses: bypasses.map((_, ring) => ({
      first: (first += heads[ring].length),
      last: (last -= tails[ring].length),
    })),
    enable: 0,
  };
}

/** The heaviest runs keep chains of their own, and the others are ordered as one and dealt out. */
async function mixtures(
  model: CostModel,
  runs: readonly Slot[][],
  workLimit: number,
): Promise<Slot[][][]> {
  const ordered = async (members: readonly Slot[]): Promise<Slot[]> =>
    totalFlipFlops(members) > 0 ? (await orderBySlots(model, members)).slots : [];
  const affordable = workLimit / (ORDERING_WORK * model.batches.length);
  const count = affordable > 2 * MIXTURES ? MIXTURES : 1;
  const shares = new Set(
    Array.from({ length: count }, (_, step) => Math.floor((step * runs.length) / count)),
  );
  const own: Slot[][] = [];
  for (const run of runs)
    own.push(affordable > 2 * runs.length ? await ordered(run) : byLeaning(model.table, run));
  const found = [own];
  for (const share of shares) {
    const dealt = deal(await ordered(runs.slice(share).flat()), runs.length - share);
    found.push([...own.slice(0, share), ...dealt]);
  }
  return found;
}

/** Candidates for chains on one enable. One that is `proved` makes the others needless. */
export async function construct(
  model: CostModel,
  { chains, muxes }: ChainLimits,
  workLimit: number,
): Promise<Arrangement[]> {
  const all = wholeSlots(model.table);
  const flush = model.policy === "flush";
  const plain = (runs: readonly Slot[][]): KernelChain[] => runs.map((slots) => plainChain(slots));
  const found: Arrangement[] = [];
  if (muxes > 0) {
    const share = (chain: number): number => Math.floor((muxes + chain) / chains);
    const exits = deal(byWeight(model, all).slots, chains).map((slots, chain) =>
      withEarlyExits(model, slots, share(chain)),
    );
    const method = "early exits by dynamic programming";
    found.push({ chains: exits, proved: flush && chains === 1 && model.isNested, method });
    if (!flush)
      found.push({ chains: exits.map((chain) => withInnerBypasses(model, chain)), method });
  }
  if (chains === 1 && !flush) {
    const { slots, proved } = await orderBySlots(model, all);
    found.push({ chains: plain([slots]), proved: proved && muxes === 0, method: "slot matching" });
    return found;
  }
  const { runs, proved, lowerBound } = sortedRuns(model, all, chains, workLimit, flush);
  const method = "chain lengths by dynamic programming";
  found.push({
    chains: plain(runs),
    proved: (proved || chains === 1) && flush && muxes === 0,
    lowerBound: flush && muxes === 0 ? lowerBound : 0,
    method,
  });
  for (const mixture of flush ? [] : await mixtures(model, runs, workLimit))
    found.push({ chains: plain(mixture), method: `${method} and slot matching` });
  return found;
}
