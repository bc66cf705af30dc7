/**
 * Improves chains by swapping and moving registers (the neighbourhoods of Narayanan, chapter 6).
 * The search anneals instead of restarting, and moves the bypasses along with the registers instead
 * of placing them anew for each order, so that it scales to hundreds of registers.
 */
import { sumOf } from "scanloom/sdk/math";
import type { Bypass, ChainSet, KernelChain, Slot } from "../model/kernels.js";
import type { ChainLimits, ChainTask } from "./bounds.js";
import { idleRun, withBypass } from "./bypasses.js";
import { plainChain, type CostModel } from "./cost.js";
import { breachCycles, breachSize, penaltyOf } from "./routing.js";

/** The test time of chains, given the shifts that each needs in each batch. */
export type Objective = (chains: ChainSet, byChain: readonly (readonly number[])[]) => number;

interface Search extends ChainLimits, Pick<ChainTask, "random" | "workLimit"> {
  readonly model: CostModel;
  /** The search stops on reaching this. */
  readonly lowerBound: number;
  readonly objective?: Objective;
}

/** A slot that may carry a bypass: the run around it that is idle in batch `idleIn`. */
interface Item extends Slot {
  readonly idleIn: number;
}

const NO_BYPASS = -1;
const MOVES_PER_PAIR = 150;
const MINIMUM_MOVES = 10_000;
/** With fewer moves than this the search would find nothing. */
const MINIMUM_MOVES_PER_SLOT = 5;
/** The first temperature, as a share of the test time for each slot, and its fall to the last. */
const FIRST_HEAT = 0.15;
const COOLING = 300;
const WORK_PER_MOVE = 100;

function itemOf(register: number, flipFlops: number, idleIn = NO_BYPASS): Item {
  return { register, flipFlops, idleIn };
}

function mark(items: Item[], slot: number, idleIn: number): void {
  items[slot] = itemOf(items[slot].register, items[slot].flipFlops, idleIn);
}

function itemsOf(model: CostModel, { slots, bypasses }: KernelChain): Item[] {
  const items = slots.map(({ register, flipFlops }) => itemOf(register, flipFlops));
  // Inner ones first, since an outer one has more slots to choose from.
  for (const bypass of bypasses.toReversed()) {
    const idleIn = model.skipped(slots, [bypass]).findIndex((taken) => taken.length > 0);
    const slot = items.findIndex((item, at) => at >= bypass.first && item.idleIn === NO_BYPASS);
    if (slot >= 0) mark(items, slot, idleIn);
  }
  return items;
}

function chainOf(model: CostModel, slots: readonly Item[], enable: number): KernelChain {
  let bypasses: readonly Bypass[] = [];
  for (let slot = 0; slot < slots.length; slot++) {
    const { idleIn } = slots[slot];
    const run = idleIn === NO_BYPASS ? undefined : idleRun(model, slots, slot, idleIn);
    if (run) bypasses = withBypass(bypasses, run);
  }
  return { slots, bypasses, enable };
}

/** Makes random changes to one or two chains, which are the same array when it is one. */
class Mover {
  constructor(
    private readonly search: Search,
    /** Cutting stops at this many slots. */
    private readonly slotLimit: number,
  ) {}

  move(from: Item[], to: Item[], slots: number, spareMuxes: number): void {
    const { random, muxes, splitRegisters } = this.search;
    const source = random.below(from.length);
    const target = random.below(to.length);
    const kind = random.fraction();
    if (muxes > 0 && kind < 0.2) return this.moveBypass(from, to, target, spareMuxes);
    if (splitRegisters && kind > 0.6 && from[source].flipFlops > 1) {
      const canCut = slots < this.slotLimit;
      const [given, taken] = [from[source], to[target]];
      const count = Math.ceil(given.flipFlops ** random.fraction() - 0.5);
      this.transfer(from, source, to, count, canCut);
      // In return for as many, which keeps the lengths of both chains.
      if (from !== to && kind > 0.8 && to.includes(taken))
        this.transfer(to, to.indexOf(taken), from, count, canCut);
    } else if (to.length > 0 && random.below(3) === 0) {
      [from[source], to[target]] = [to[target], from[source]];
    } else {
      const moved = from.splice(source, random.below(4) === 0 ? 1 + random.below(4) : 1);
      to.splice(random.below(to.length + 1), 0, ...moved);
    }
  }

  /** Flip-flops join another slot of their register on the other chain, or make a new slot. */
  private transfer(from: Item[], source: number, to: Item[], most: number, canCut: boolean): void {
    const { random } = this.search;
    const given = from[source];
    const { register } = given;
    const count = Math.min(most, given.flipFlops);
    const twin = to.findIndex((item) => item.register === register && item !== given);
    const joins = twin >= 0 && (!canCut || random.below(4) > 0);
    if (!joins && !canCut) return;
    if (joins) to[twin] = itemOf(register, to[twin].flipFlops + count, to[twin].idleIn);
    if (count === given.flipFlops) from.splice(source, 1);
    else from[source] = itemOf(register, given.flipFlops - count, given.idleIn);
    if (!joins) to.splice(random.below(to.length + 1), 0, itemOf(register, count));
  }

  private moveBypass(from: Item[], to: Item[], target: number, spareMuxes: number): void {
    const { random, model } = this.search;
    const carriers = [...from.keys()].filter((slot) => from[slot].idleIn !== NO_BYPASS);

    const idleIn = random.below(model.batches.length);
    if (spareMuxes === 0) {
      if (carriers.length === 0) return;
      const carrier = carriers[random.below(carriers.length)];
      if (random.below(3) === 0) return mark(from, carrier, idleIn);
      mark(from, carrier, NO_BYPASS);
    }
    if (to.length > 0) mark(to, target, idleIn);
  }
}

/** Never returns chains that are worse than `start`. A chain may come back empty. */
export function improveChains(start: ChainSet, search: Search): ChainSet {
  const { model, random, muxes } = search;
  const objective: Objective =
    search.objective ?? ((_, byChain) => model.total(model.longest(byChain)));

  const carried = (items: readonly Slot[]): number =>
    muxes === 0 ? 0 : sumOf(items, (item) => Number((item as Item).idleIn >= 0));
  const { table } = model;
  let best = {
    chains: start,
    cycles: objective(start, model.shiftsByChain(start)) + penaltyOf(table, start),
  };
  let chains = start.map((chain) => chainOf(model, itemsOf(model, chain), chain.enable));
  let byChain = model.shiftsByChain(chains);
  let cycles = objective(chains, byChain);
  let breach = breachSize(table, chains);
  let slots = sumOf(chains, (chain) => chain.slots.length);
  let spareMuxes = muxes - sumOf(chains, (chain) => carried(chain.slots));

  const touched = search.objective ? slots : (slots * Math.min(2, chains.length)) / chains.length;
  const workEach =
    WORK_PER_MOVE +
    (touched + 2 * model.batches.length) * (muxes > 0 ? 3 + muxes / 2 : 1) +
    chains.length * model.batches.length;
  const moves = Math.min(search.workLimit / workEach, MINIMUM_MOVES + MOVES_PER_PAIR * slots ** 2);
  if (moves < MINIMUM_MOVES_PER_SLOT * slots) return start;
  const mover = new Mover(search, slots + 2 * chains.length + muxes + Math.ceil(slots / 4));
  // A search too short to cool down again must not undo a good start.
  const heat = (FIRST_HEAT * Math.max(1, cycles) * Math.min(1, moves / (10 * slots ** 2))) / slots;
  for (let move = 0; move < moves && best.cycles > search.lowerBound; move++) {
    const [one, other] = [random.below(chains.length), random.below(chains.length)];
    if (chains[one].slots.length === 0) continue;
    const from = chains[one].slots.slice() as Item[];
    const to = one === other ? from : (chains[other].slots.slice() as Item[]);
    mover.move(from, to, slots, spareMuxes);
    const [trial, trialShifts] = [chains.slice(), byChain.slice()];
    let [addedSlots, addedMuxes] = [0, 0];
    for (const chain of one === other ? [one] : [one, other]) {
      const items = chain === one ? from : to;
      const { enable, slots: old } = chains[chain];
      trial[chain] = muxes > 0 ? chainOf(model, items, enable) : plainChain(items, enable);
      trialShifts[chain] = model.chainShifts(items, trial[chain].bypasses);
      addedSlots += items.length - old.length;
      addedMuxes += carried(items) - carried(old);
    }
    const trialCycles = objective(trial, trialShifts);
    const allowance = -heat * COOLING ** (-move / moves) * Math.log(1 - random.fraction());
    // Breaking a routing constraint is cheap at first, so that the search can pass through it.
    const trialBreach = breachSize(table, trial);
    const fine = trialBreach === breach ? 0 : heat * (breachCycles(table) / heat) ** (move / moves);
    if (trialCycles - cycles + (trialBreach - breach) * fine > allowance) continue;
    [chains, byChain, cycles, breach] = [trial, trialShifts, trialCycles, trialBreach];
    slots += addedSlots;
    spareMuxes -= addedMuxes;
    const fined = cycles + breach * breachCycles(table);
    if (fined < best.cycles) best = { chains, cycles: fined };
  }
  return best.chains;
}
