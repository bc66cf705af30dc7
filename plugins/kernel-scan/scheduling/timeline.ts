/** Gives sessions their place in time, with what it takes to hand the chains from one to the next. */
import { mostOf, sumOf } from "scanloom/sdk/math";
import {
  bypassCount,
  configurationCycles,
  conflictsOf,
  enableCount,
  endOf,
} from "../model/kernels.js";
import type {
  Bypass,
  ChainSet,
  KernelSchedule,
  KernelTable,
  Session,
  TestRegime,
} from "../model/kernels.js";
import { CostModel, depthOf, isSubset, type Batch } from "./cost.js";

/** What a schedule is made for: kernels, the chains that reach them, and how those are operated. */
export interface Setup {
  readonly table: KernelTable;
  readonly chains: ChainSet;
  readonly regime: TestRegime;
}

/** Without a period a session has the shortest, and without `skipped` it takes no bypass. */
export type SessionPlan = Pick<Session, "kernels" | "patterns" | "enables" | "shifts" | "depth"> &
  Partial<Pick<Session, "period" | "skipped">>;

type Setting = Session["skipped"];

function isSameSetting(one: Setting, other: Setting): boolean {
  return one.every(
    (taken, chain) =>
      taken.length === other[chain].length &&
      taken.every((bypass, index) => bypass === other[chain][index]),
  );
}

export function periodOf({ period, shifts, depth }: SessionPlan): number {
  return period ?? shifts + depth + 1;
}

/** Starts each plan as early as those before it allow. The plans of a list start together. */
export function placeInTime(
  { table, chains, regime }: Setup,
  entries: readonly (SessionPlan | SessionPlan[])[],
): KernelSchedule {
  const reconfiguration = regime.controlRegister ? configurationCycles(chains) : 0;
  const straight = chains.map((): Bypass[] => []);
  const latest: (Session | undefined)[] = [];
  const kernelEnd = table.kernels.map(() => 0);
  const sessions: Session[] = [];
  for (const plans of entries.map((entry) => [entry].flat())) {
    let start = 0;
    let reconfigures = false;
    for (const { kernels, enables, shifts, skipped = straight } of plans) {
      for (const previous of enables.map((enable) => latest[enable])) {
        const switches = !isSameSetting(skipped, previous?.skipped ?? straight);
        reconfigures ||= switches && reconfiguration > 0;
        // The last unload doubles as the next load, if it runs along a path that serves both.
        const overlaps =
          previous && !reconfigures && (!switches || isSubset(kernels, previous.kernels));
        const loaded = overlaps ? previous.period - previous.depth - 1 : 0;
        const free = (previous ? endOf(previous) : 0) + (reconfigures ? reconfiguration : 0);
        start = Math.max(start, free + Math.max(0, shifts - loaded));
      }
      for (const kernel of kernels)
        for (const rival of conflictsOf(table)[kernel]) start = Math.max(start, kernelEnd[rival]);
    }
    for (const plan of plans) {
      const period = periodOf(plan);
      const session = { ...plan, skipped: plan.skipped ?? straight, period, start, reconfigures };
      sessions.push(session);
      for (const enable of plan.enables) latest[enable] = session;
      for (const kernel of plan.kernels) kernelEnd[kernel] = endOf(session);
    }
  }
  sessions.sort((a, b) => a.start - b.start);
  const cycles = mostOf(sessions, endOf);
  const slowest = latest.findIndex((session) => session && endOf(session) === cycles);
  const critical = sessions.filter(({ enables }) => enables.includes(slowest));
  const captureCycles = sumOf(critical, ({ patterns, depth }) => patterns * (depth + 1));
  const reconfigurationCycles =
    critical.filter((each) => each.reconfigures).length * reconfiguration;
  const tailCycles = critical[0]?.shifts ?? 0;
  const shiftCycles = cycles - captureCycles - reconfigurationCycles - tailCycles;
  return { sessions, cycles, shiftCycles, captureCycles, tailCycles, reconfigurationCycles };
}

/** Leaves the bypasses as they are where setting them anew would take longer than it saves. */
function withoutPoorSwitches(
  { table, chains, regime }: Setup,
  plans: readonly Required<Omit<SessionPlan, "period">>[],
): SessionPlan[] {
  const kept: SessionPlan[] = [];
  let current: Setting = chains.map(() => []);
  for (let first = 0, end; first < plans.length; first = end) {
    const wanted = plans[first].skipped;
    for (end = first; end < plans.length && isSameSetting(plans[end].skipped, wanted);) end++;
    const run = plans.slice(first, end);
    const own = new CostModel(table, run, regime.policy);
    const asSet = chains.map((chain, index) => ({ ...chain, bypasses: current[index] }));
    const serves = asSet.every(({ slots, bypasses }) =>
      own.skipped(slots, bypasses).every((taken) => taken.length === bypasses.length),
    );
    const shifts = own.shifts(asSet);
    const saved = sumOf(run, (plan, at) => plan.patterns * (shifts[at] - plan.shifts));
    const price = configurationCycles(chains) + (first === 0 ? 0 : run[0].shifts);
    const stays = serves && saved <= price;
    if (!stays) current = wanted;
    run.forEach((plan, at) =>
      kept.push(stays ? { ...plan, skipped: current, shifts: shifts[at] } : plan),
    );
  }
  return kept;
}

/** The batches as sessions of all chains, by falling shifts: each unload then covers the next load. */
export function lockstepPlans(setup: Setup, batches: readonly Batch[]): SessionPlan[] {
  const { table, chains, regime } = setup;
  const model = new CostModel(table, batches, regime.policy);
  const shifts = model.shifts(chains);
  const skipped = chains.map(({ slots, bypasses }) => model.skipped(slots, bypasses));
  const enables = [...Array(enableCount(chains)).keys()];
  const plans = batches
    .map(({ kernels, patterns }, index) => ({
      kernels,
      patterns,
      enables,
      shifts: shifts[index],
      depth: depthOf(table, kernels),
      skipped: skipped.map((byBatch) => byBatch[index]),
    }))
    .sort((a, b) => b.shifts - a.shifts);
  const switchingCosts = regime.controlRegister && bypassCount(chains) > 0;
  return switchingCosts ? withoutPoorSwitches(setup, plans) : plans;
}

export function scheduleBatches(setup: Setup, batches: readonly Batch[]): KernelSchedule {
  return placeInTime(setup, lockstepPlans(setup, batches));
}
