/** From a kernel table and limits to chains: picks the methods, and bounds the result. */
import { bypassCount, hasConflicts, testedKernels, totalFlipFlops } from "../model/kernels.js";
import type { KernelChain, KernelChains, KernelTable, TestRegime } from "../model/kernels.js";
import { alternate } from "./alternate.js";
import { arrange } from "./arrange.js";
import type { SearchBudget } from "./arrange.js";
import { lowerBound } from "./bounds.js";
import type { ChainLimits } from "./bounds.js";
import { placeBypasses, pruneBypasses } from "./bypasses.js";
import { groupedChains, regrouped } from "./chain-groups.js";
import { colouredBatches } from "./conflicts.js";
import { equalChains } from "./constructions.js";
import type { Arrangement } from "./constructions.js";
import {
  cheapest,
  CostModel,
  overlappedBatches,
  plainChain,
  separateBatches,
  wholeSlots,
} from "./cost.js";
import { partCount } from "./enumerate.js";
import { MAXIMUM_EXACT_REGISTERS } from "./exact-order.js";
import { asSplitRegisters, replaceSlots, roleClassesOf } from "./role-classes.js";
import { lockstepSchedule, scheduleOn } from "./schedule.js";
import { scheduleBatches } from "./timeline.js";

export type Timed = Arrangement & { readonly cycles: number };

/** Up to this many multiplexers, each count starts from the best chains with one less. */
const STEPPED_MUXES = 6;
/** So many of the best chains under the two-phase scheme get the enhanced schedule. */
const ENHANCED_CANDIDATES = 3;

/** Drops empty chains, and numbers the enables from 0. */
function tidy(chains: readonly KernelChain[]): KernelChain[] {
  const used = chains.filter(({ slots }) => slots.length > 0).sort((a, b) => a.enable - b.enable);
  const enables = [...new Set(used.map(({ enable }) => enable))];
  return used.map((chain) => ({
    ...replaceSlots(chain, ({ register, flipFlops }) => [{ register, flipFlops }]),
    enable: enables.indexOf(chain.enable),
  }));
}

/** Leaves only the bypasses that pay, which with a control register is more than saving a shift. */
async function timed(table: KernelTable, regime: TestRegime, found: Arrangement): Promise<Timed> {
  const chains = tidy(found.chains);
  const { cycles, sessions } = await scheduleOn(table, chains, regime);
  if (bypassCount(chains) === 0) return { ...found, chains, cycles };
  const taken = new Set(sessions.flatMap(({ skipped }) => skipped.flat()));
  const used = chains.map((chain) => ({
    ...chain,
    bypasses: chain.bypasses.filter((bypass) => taken.has(bypass)),
  }));
  const pruned = pruneBypasses(
    used,
    (trial) => scheduleBatches(table, trial, sessions, regime).cycles,
  );
  if (bypassCount(pruned) === bypassCount(chains)) return { ...found, chains, cycles };
  return timed(table, regime, { ...found, chains: pruned });
}

async function onOneEnable(
  table: KernelTable,
  limits: ChainLimits,
  regime: TestRegime,
  budget: SearchBudget,
): Promise<Timed[]> {
  const alternates = regime.scheme === "overlapped" && hasConflicts(table);
  const batches = regime.scheme === "separate" ? separateBatches(table) : overlappedBatches(table);
  const model = new CostModel(table, batches, regime.policy);
  // More multiplexers than slots can skip nothing more.
  const most = Math.min(
    limits.muxes,
    table.registers.length * (limits.splitRegisters ? limits.chains + 1 : 1),
  );
  const counts = [...new Set([...Array(Math.min(most, STEPPED_MUXES) + 1).keys(), most])];
  const found: Timed[] = [];
  for (const muxes of counts) {
    // A count gets the same work whatever follows it, so that more multiplexers are never worse.
    const share = {
      ...budget,
      workLimit: budget.workLimit / (muxes === 0 ? 1 : alternates ? 6 : 2),
    };
    const starts = found.slice(-1);
    const next = alternates
      ? await alternate(table, { ...limits, muxes }, regime, share, starts)
      : await arrange(model, { ...limits, muxes }, share, starts);
    const result = await timed(table, regime, next);
    const best = cheapest([...starts, result], ({ cycles }) => cycles);
    // A proof holds only if handing over from one setting of the bypasses to the next is free.
    const proved = next.proved && (alternates || best.cycles === model.cycles(next.chains));
    found.push({ ...best, proved, lowerBound: next.lowerBound });
  }
  return found;
}

async function onTwoEnables(
  table: KernelTable,
  limits: ChainLimits,
  regime: TestRegime,
  budget: SearchBudget,
  plain: Timed,
): Promise<Timed[]> {
  const others = regrouped(plain.chains);
  const grouped = groupedChains(table, limits, regime.policy, budget, others).slice(
    0,
    ENHANCED_CANDIDATES,
  );
  const found: Timed[] = [];
  for (const chains of [...grouped, ...others.slice(0, 1), ...others.slice(1).slice(-1)])
    found.push(
      await timed(table, regime, { chains, proved: false, method: "two groups of chains" }),
    );
  return found;
}

/** The table's own chains, each on its own enable if they are asynchronous, or else with bypasses. */
async function onGivenChains(
  table: KernelTable,
  limits: ChainLimits,
  regime: TestRegime,
  budget: SearchBudget,
): Promise<Timed> {
  const plain = referenceChains(table, limits);
  const { sessions, proved } = await lockstepSchedule(table, plain, regime);
  const muxes = regime.scheme === "combined" ? 0 : limits.muxes;
  const placed = placeBypasses(
    new CostModel(table, sessions, regime.policy),
    plain,
    muxes,
    budget.workLimit,
  );
  const method = "the table's own chains";
  const switchesFreely = !regime.controlRegister && !hasConflicts(table);
  const exact = proved && (muxes === 0 || (placed.proved && switchesFreely));
  const found = [await timed(table, regime, { chains: placed.chains, proved: exact, method })];
  if (muxes > 0) found.push(await timed(table, regime, { chains: plain, proved: false, method }));
  if (!limits.asynchronous) return cheapest(found, ({ cycles }) => cycles);
  const chains = plain.map((chain, enable) => ({ ...chain, enable }));
  found.push(await timed(table, regime, { chains, proved: false, method }));
  return { ...cheapest(found, ({ cycles }) => cycles), proved: false };
}

/** The limits that a table can make use of. */
export function usableLimits(
  table: KernelTable,
  limits: ChainLimits,
  { scheme }: TestRegime,
): ChainLimits {
  // Many registers of one flip-flop are better handled in classes, which splits none of them.
  const { length } = table.registers;
  const areBits = length > MAXIMUM_EXACT_REGISTERS && length === totalFlipFlops(table.registers);
  const splitRegisters = (limits.splitRegisters || areBits) && !table.chains;
  const parts = partCount(table, splitRegisters);
  const chains = table.chains?.length ?? Math.max(1, Math.min(limits.chains, parts));
  const asynchronous = limits.asynchronous && chains > 1 && scheme === "overlapped";
  return { chains, muxes: scheme === "combined" ? 0 : limits.muxes, splitRegisters, asynchronous };
}

/** The best chains found within usable limits. Bypasses and a second enable are never combined. */
export async function bestChains(
  table: KernelTable,
  limits: ChainLimits,
  regime: TestRegime,
  budget: SearchBudget,
): Promise<Timed> {
  if (table.chains) return onGivenChains(table, limits, regime, budget);
  const isTrivial = table.registers.length === 0 || testedKernels(table).length === 0;
  if (isTrivial || regime.scheme === "combined") {
    const proved = isTrivial || limits.chains === 1 || limits.splitRegisters;
    return timed(table, regime, {
      chains: equalChains(table, limits),
      proved,
      method: "equal chains",
    });
  }
  const classes = limits.splitRegisters ? roleClassesOf(table) : undefined;
  const searched = classes?.table ?? table;
  const byMuxes = await onOneEnable(searched, limits, regime, budget);
  let best = byMuxes.at(-1)!;
  if (limits.asynchronous) {
    const grouped = await onTwoEnables(searched, limits, regime, budget, byMuxes[0]);
    best = {
      ...cheapest([best, ...grouped], ({ cycles }) => cycles),
      proved: false,
      lowerBound: 0,
    };
  }
  return classes ? { ...best, chains: asSplitRegisters(classes, best.chains) } : best;
}

/** The cheap estimates, each as the cycles without the tail and the tail. */
export function estimate(
  table: KernelTable,
  limits: ChainLimits,
  regime: TestRegime,
): Record<"lower" | "upper", { cycles: number; tail: number }> {
  const batches = regime.scheme === "separate" ? separateBatches(table) : colouredBatches(table);
  const { cycles, tailCycles } = scheduleBatches(
    table,
    referenceChains(table, limits),
    batches,
    regime,
  );
  return {
    lower: lowerBound(table, limits, regime),
    upper: { cycles: cycles - tailCycles, tail: tailCycles },
  };
}

/** The table's own chains, or else equal ones. */
function referenceChains(table: KernelTable, limits: ChainLimits): KernelChain[] {
  const slots = wholeSlots(table);
  if (table.chains)
    return table.chains.map((chain) => plainChain(chain.map((register) => slots[register])));
  return equalChains(table, limits);
}

export async function configureChains(
  table: KernelTable,
  asked: ChainLimits,
  regime: TestRegime,
  budget: SearchBudget,
): Promise<KernelChains & { cycles: number }> {
  const limits = usableLimits(table, asked, regime);
  const best = await bestChains(table, limits, regime, budget);
  const { chains, method, proved, cycles } = best;
  const { lower, upper } = estimate(table, limits, regime);
  const lowerBoundCycles = Math.max(lower.cycles + lower.tail, best.lowerBound ?? 0);
  const combined = await scheduleOn(table, referenceChains(table, limits), {
    ...regime,
    scheme: "combined",
  });
  return {
    ...regime,
    chains,
    method,
    cycles,
    lowerBoundCycles,
    optimumCycles: proved || cycles === lowerBoundCycles ? cycles : undefined,
    upperBoundCycles: regime.scheme === "combined" ? combined.cycles : upper.cycles + upper.tail,
    combinedCycles: combined.cycles,
  };
}
