/** From a kernel table and limits to chains: picks the methods, and bounds the result. */
import { DftError } from "scanloom/sdk/plugin";
import { bypassCount, hasConflicts, testedKernels, totalFlipFlops } from "../model/kernels.js";
import type {
  ChainSet,
  KernelChain,
  KernelChains,
  KernelTable,
  TestRegime,
} from "../model/kernels.js";
import { quickest } from "../model/numbers.js";
import { alternate } from "./alternate.js";
import { arrange } from "./arrange.js";
import { lowerBound, type ChainLimits, type ChainTask } from "./bounds.js";
import { placeBypasses, pruneBypasses } from "./bypasses.js";
import { groupedChains, regrouped } from "./chain-groups.js";
import { colouredBatches } from "./conflicts.js";
import { equalChains, type Arrangement, type Timed } from "./constructions.js";
import { CostModel, overlappedBatches, plainChain, separateBatches, wholeSlots } from "./cost.js";
import { partCount } from "./enumerate.js";
import { MAXIMUM_EXACT_REGISTERS } from "./exact-order.js";
import { asSplitRegisters, replaceSlots, roleClassesOf } from "./role-classes.js";
import { firstBreach, penaltyOf } from "./routing.js";
import { lockstepSchedule, scheduleOn } from "./schedule.js";
import { scheduleBatches, type Setup } from "./timeline.js";

/** Up to this many multiplexers, each count starts from the best chains with one less. */
const STEPPED_MUXES = 6;
/** So many of the best chains under the two-phase scheme get the enhanced schedule. */
const ENHANCED_CANDIDATES = 3;

/** Drops empty chains, and numbers the enables from 0. */
function tidy(chains: ChainSet): KernelChain[] {
  const used = chains.filter(({ slots }) => slots.length > 0).sort((a, b) => a.enable - b.enable);
  const enables = [...new Set(used.map(({ enable }) => enable))];
  return used.map((chain) => ({
    ...replaceSlots(chain, ({ register, flipFlops }) => [{ register, flipFlops }]),
    enable: enables.indexOf(chain.enable),
  }));
}

/** Leaves only the bypasses that pay, which with a control register is more than saving a shift. */
export async function timed(task: Omit<Setup, "chains">, found: Arrangement): Promise<Timed> {
  const chains = tidy(found.chains);
  const { cycles, sessions } = await scheduleOn({ ...task, chains });
  const taken = new Set(sessions.flatMap(({ skipped }) => skipped.flat()));
  const used = chains.map((chain) => ({
    ...chain,
    bypasses: chain.bypasses.filter((bypass) => taken.has(bypass)),
  }));
  const cyclesOf = (chains: ChainSet): number =>
    scheduleBatches({ ...task, chains }, sessions).cycles;
  const pruned = pruneBypasses(used, cyclesOf);
  if (bypassCount(pruned) === bypassCount(chains))
    return { ...found, chains, cycles: cycles + penaltyOf(task.table, chains) };
  return timed(task, { ...found, chains: pruned });
}

/** The best chains for rising numbers of multiplexers, from none to all that are allowed. */
async function onOneEnable(task: ChainTask): Promise<Timed[]> {
  const { table, limits, regime } = task;
  const alternates = regime.scheme === "overlapped" && hasConflicts(table);
  const batches = regime.scheme === "separate" ? separateBatches(table) : overlappedBatches(table);
  const model = new CostModel(table, batches, regime.policy);
  // More multiplexers than slots can skip nothing more.
  const slots = table.registers.length * (limits.splitRegisters ? limits.chains + 1 : 1);
  const most = Math.min(limits.muxes, slots);
  const found: Timed[] = [];
  for (const muxes of new Set([...Array(Math.min(most, STEPPED_MUXES) + 1).keys(), most])) {
    // A count gets the same work whatever follows it, so that more multiplexers are never worse.
    const workLimit = task.workLimit / (muxes === 0 ? 1 : alternates ? 6 : 2);
    const step = { ...task, limits: { ...limits, muxes }, workLimit };
    const starts = found.slice(-1);
    const next = await (alternates ? alternate(step, starts) : arrange(step, batches, starts));
    const best = quickest([...starts, await timed(task, next)]);
    // A proof holds only if handing over from one setting of the bypasses to the next is free.
    const proved = next.proved && (alternates || best.cycles === model.cycles(next.chains));
    found.push({ ...best, proved, lowerBound: next.lowerBound });
  }
  return found;
}

async function onTwoEnables(task: ChainTask, plain: ChainSet): Promise<Timed[]> {
  const others = regrouped(plain);
  const grouped = groupedChains(task, others).slice(0, ENHANCED_CANDIDATES);
  const found: Timed[] = [];
  for (const chains of [...grouped, ...others.slice(0, 1), ...others.slice(1).slice(-1)])
    found.push(await timed(task, { chains, method: "two groups of chains" }));
  return found;
}

/** The table's own chains, each on its own enable if they are asynchronous, or else with bypasses. */
async function onGivenChains(task: ChainTask): Promise<Timed> {
  const { table, limits, regime, workLimit } = task;
  const plain = referenceChains(table, limits);
  const { sessions, proved } = await lockstepSchedule({ table, chains: plain, regime });
  const model = new CostModel(table, sessions, regime.policy);
  const placed = placeBypasses(model, plain, limits.muxes, workLimit);
  const method = "the table's own chains";
  const switchesFreely = !regime.controlRegister && !hasConflicts(table);
  const exact = proved && (limits.muxes === 0 || (placed.proved && switchesFreely));
  const found = [await timed(task, { chains: placed.chains, proved: exact, method })];
  if (limits.muxes > 0) found.push(await timed(task, { chains: plain, method }));
  if (!limits.asynchronous) return quickest(found);
  const chains = plain.map((chain, enable) => ({ ...chain, enable }));
  found.push(await timed(task, { chains, method }));
  return { ...quickest(found), proved: false };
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
  const splitRegisters = (limits.splitRegisters || areBits) && !table.chains && !table.routing;
  const parts = partCount(table, splitRegisters);
  const chains = table.chains?.length ?? Math.max(1, Math.min(limits.chains, parts));
  const asynchronous = limits.asynchronous && chains > 1 && scheme === "overlapped";
  return { chains, muxes: scheme === "combined" ? 0 : limits.muxes, splitRegisters, asynchronous };
}

/** The best chains found within usable limits. Bypasses and a second enable are never combined. */
export async function bestChains(task: ChainTask): Promise<Timed> {
  const { table, limits, regime } = task;
  if (table.chains) return onGivenChains(task);
  const isTrivial = table.registers.length === 0 || testedKernels(table).length === 0;
  if (isTrivial || regime.scheme === "combined") {
    if (table.routing) {
      const flushed = { ...task, regime: { ...regime, policy: "flush" as const } };
      const found = await arrange(flushed, [{ kernels: testedKernels(table), patterns: 1 }], []);
      return timed(task, { chains: found.chains, method: found.method });
    }
    const proved = isTrivial || limits.chains === 1 || limits.splitRegisters;
    return timed(task, { chains: equalChains(table, limits), proved, method: "equal chains" });
  }
  const classes = limits.splitRegisters ? roleClassesOf(table) : undefined;
  const searched = { ...task, table: classes?.table ?? table };
  const byMuxes = await onOneEnable(searched);
  let best = byMuxes.at(-1)!;
  if (limits.asynchronous) {
    const grouped = await onTwoEnables(searched, byMuxes[0].chains);
    best = { ...quickest([best, ...grouped]), proved: false, lowerBound: 0 };
  }
  return classes ? { ...best, chains: asSplitRegisters(classes, best.chains) } : best;
}

/** The table's own chains, or else equal ones. */
function referenceChains(table: KernelTable, limits: ChainLimits): KernelChain[] {
  const slots = wholeSlots(table);
  if (table.chains)
    return table.chains.map((chain) => plainChain(chain.map((register) => slots[register])));
  return equalChains(table, limits);
}

/** The best chains within usable limits, with the bounds to judge them by. */
export async function configureChains(task: ChainTask): Promise<KernelChains & { cycles: number }> {
  const { table, limits, regime } = task;
  const { chains, method, proved, cycles, lowerBound: searchBound = 0 } = await bestChains(task);
  const breach = firstBreach(table, chains);
  if (breach) {
    throw new DftError("impossible-routing", {
      message: `found no chains that meet \`routing\`: in the nearest, ${breach}.`,
      hint: table.chains
        ? "Change the table's `chains`, or remove them to have them chosen."
        : "Relax the constraints, or raise `chains` or `effort`.",
    });
  }
  const lower = lowerBound(table, limits, regime);
  const lowerBoundCycles = Math.max(lower.cycles + lower.tail, searchBound);
  const plain = { table, chains: referenceChains(table, limits), regime };
  const combined = await scheduleOn({ ...plain, regime: { ...regime, scheme: "combined" } });
  const batches = regime.scheme === "separate" ? separateBatches(table) : colouredBatches(table);
  const upper = regime.scheme === "combined" ? combined : scheduleBatches(plain, batches);
  return {
    ...regime,
    chains,
    method,
    cycles,
    lowerBoundCycles,
    optimumCycles: proved || cycles === lowerBoundCycles ? cycles : undefined,
    upperBoundCycles: upper.cycles,
    combinedCycles: combined.cycles,
  };
}
