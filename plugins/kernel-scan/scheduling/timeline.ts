/** Gives sessions their place in time, with what it takes to hand the chains from one to the next. */
import { bypassCount, configurationCycles, conflictsOf, enableCount } from "../model/kernels.js";
import type {
  Bypass,
  KernelChain,
  KernelSchedule,
  KernelTable,
  Session,
  TestRegime,
} from "../model/kernels.js";
import { CostModel, depthOf, isSubset } from "./cost.js";
import type { Batch } from "./cost.js";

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

function endOf({ start, patterns, period }: Session): number {
  return start + patterns * period;
}

/** Starts each group of plans together, and as early as the groups before it allow. */
export function placeInTime(
  table: KernelTable,
  chains: readonly KernelChain[],
  groups: readonly (readonly SessionPlan[])[],
  controlRegister = false,
): KernelSchedule {
  const reconfiguration =
    controlRegister && bypassCount(chains) > 0 ? configurationCycles(chains) : 0;
  const straight = chains.map((): Bypass[] => []);
  const latest: (Session | undefined)[] = [];
  const kernelEnd = table.kernels.map(() => 0);
  const sessions: Session[] = [];
  for (const plans of groups) {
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
      const period = plan.period ?? plan.shifts + plan.depth + 1;
      const session = { ...plan, skipped: plan.skipped ?? straight, period, start, reconfigures };
      sessions.push(session);
      for (const enable of plan.enables) latest[enable] = session;
      for (const kernel of plan.kernels) kernelEnd[kernel] = endOf(session);
    }
  }
  sessions.sort((a, b) => a.start - b.start);
  const cycles = sessions.reduce((most, session) => Math.max(most, endOf(session)), 0);
  const slowest = latest.findIndex((session) => session && endOf(session) === cycles);
  const critical = sessions.filter(({ enables }) => enables.includes(slowest));
  const captureCycles = critical.reduce((sum, each) => sum + each.patterns * (each.depth + 1), 0);
  const reconfigurationCycles =
    critical.filter((each) => each.reconfigures).length * reconfiguration;
  const tailCycles = critical[0]?.shifts ?? 0;
  const shiftCycles = cycles - captureCycles - reconfigurationCycles - tailCycles;
  return { sessions, cycles, shiftCycles, captureCycles, tailCycles, reconfigurationCycles };
}

/** Leaves the bypasses as they are where setting them anew would take longer than it saves. */
function withoutPoorSwitches(
  model: CostModel,
  chains: readonly KernelChain[],
  plans: readonly Required<Omit<SessionPlan, "period">>[],
): SessionPlan[] {
  const kept: SessionPlan[] = [];
  let current: Setting = chains.map(() => []);
  for (let first = 0, end; first < plans.length; first = end) {
    const wanted = plans[first].skipped;
    for (end = first; end < plans.length && isSameSetting(plans[end].skipped, wanted);) end++;
    const run = plans.slice(first, end);
    const own = new CostModel(model.table, run, model.policy);
    const asSet = chains.map((chain, index) => ({ ...chain, bypasses: current[index] }));
    const serves = asSet.every(({ slots, bypasses }) =>
      own.skipped(slots, bypasses).every((taken) => taken.length === bypasses.length),
    );
    const shifts = own.shifts(asSet);
    const saved = run.reduce(
      (sum, plan, at) => sum + plan.patterns * (shifts[at] - plan.shifts),
      0,
    );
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
export function lockstepPlans(
  table: KernelTable,
  chains: readonly KernelChain[],
  batches: readonly Batch[],
  { policy, controlRegister }: Omit<TestRegime, "scheme">,
): SessionPlan[] {
  const model = new CostModel(table, batches, policy);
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
  return controlRegister && bypassCount(chains) > 0
    ? withoutPoorSwitches(model, chains, plans)
    : plans;
}

export function scheduleBatches(
  table: KernelTable,
  chains: readonly KernelChain[],
  batches: readonly Batch[],
  regime: Omit<TestRegime, "scheme">,
): KernelSchedule {
  const groups = lockstepPlans(table, chains, batches, regime).map((plan) => [plan]);
  return placeInTime(table, chains, groups, regime.controlRegister);
}
