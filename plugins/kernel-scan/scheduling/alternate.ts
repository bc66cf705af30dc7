/** Chains for kernels that conflict: chaining and scheduling take turns (Narayanan, chapter 8). */
import { testedKernels } from "../model/kernels.js";
import type { ChainSet, KernelChain, KernelSchedule } from "../model/kernels.js";
import { quickest } from "../model/numbers.js";
import { arrange } from "./arrange.js";
import type { ChainTask } from "./bounds.js";
import { fewestPatterns } from "./conflicts.js";
import { equalChains, type Arrangement } from "./constructions.js";
import { CostModel, overlappedBatches, plainChain, separateBatches, type Batch } from "./cost.js";
import { arrangementCount, forEachArrangement, partCount, partsOf } from "./enumerate.js";
import { breachSize, penaltyOf } from "./routing.js";
import { lockstepSchedule } from "./schedule.js";

/** The work is shared among this many chaining steps. */
const STEPS = 12;
const MAXIMUM_TURNS = 4;
const WORK_PER_ARRANGEMENT = 600;
/** The work that one integer program counts for. */
const WORK_PER_SCHEDULE = 500_000;

/**
 * Without bypasses a schedule depends only on the shifts that each kernel needs alone. So it is
 * enough to schedule the arrangements that no other beats for every kernel.
 */
function undominated({ table, limits, regime, workLimit }: ChainTask): ChainSet[] | undefined {
  const { policy } = regime;
  const ordered = policy !== "flush" || table.routing !== undefined;
  const count = arrangementCount(partCount(table, limits.splitRegisters), limits.chains, ordered);
  if (limits.muxes > 0 || count * WORK_PER_ARRANGEMENT > workLimit) return undefined;
  const model = new CostModel(table, separateBatches(table), policy);
  const within = (one: number[], other: number[]): boolean =>
    one.every((shifts, at) => shifts <= other[at]);
  let front: { shifts: number[]; chains: KernelChain[] }[] = [];
  const parts = partsOf(table, limits.splitRegisters);
  forEachArrangement(parts, limits.chains, ordered, (arrangement) => {
    if (
      table.routing &&
      breachSize(
        table,
        arrangement.map((slots) => plainChain(slots)),
      ) > 0
    )
      return;
    const shifts = model.longest(arrangement.map((slots) => model.chainShifts(slots)));
    if (front.some((rival) => within(rival.shifts, shifts))) return;
    front = front.filter((rival) => !within(shifts, rival.shifts));
    front.push({ shifts, chains: arrangement.map((slots) => plainChain([...slots])) });
  });
  if (front.length === 0 || front.length * WORK_PER_SCHEDULE > workLimit) return undefined;
  return front.map(({ chains }) => chains);
}

export async function alternate(
  task: ChainTask,
  starts: readonly Arrangement[],
): Promise<Arrangement> {
  const { table, limits, regime, workLimit } = task;
  let best = { chains: [] as ChainSet, cycles: Infinity };
  let allProved = true;
  async function consider(chains: ChainSet): Promise<KernelSchedule> {
    const schedule = await lockstepSchedule({ table, chains, regime });
    allProved &&= schedule.proved;
    best = quickest([best, { chains, cycles: schedule.cycles + penaltyOf(table, chains) }]);
    return schedule;
  }

  const orderIsMoot =
    regime.policy === "flush" && limits.chains === 1 && limits.muxes === 0 && !table.routing;
  const all = orderIsMoot ? [equalChains(table, limits)] : undominated(task);
  if (all) {
    for (const chains of all) await consider(chains);
    const method = `${orderIsMoot ? "" : "exhaustive search and "}integer programming`;
    return { chains: best.chains, proved: allProved, method };
  }

  for (const { chains } of starts) await consider(chains);
  const openings: (readonly Batch[])[] = [
    (await consider(equalChains(table, limits))).sessions,
    overlappedBatches(table),
    await fewestPatterns(table),
    separateBatches(table),
  ];
  const step = { ...task, workLimit: workLimit / STEPS };
  // Many kernels make each schedule dear, and little work allows few of them.
  let turnsLeft = workLimit / (WORK_PER_SCHEDULE * testedKernels(table).length);
  for (let batches of openings) {
    let current: Arrangement[] = [];
    let before = Infinity;
    for (let turn = 0; turn < MAXIMUM_TURNS && turnsLeft > 0; turn++, turnsLeft--) {
      current = [await arrange(step, batches, current)];
      const after = await consider(current[0].chains);
      if (after.cycles >= before) break;
      [before, batches] = [after.cycles, after.sessions];
    }
  }
  return { chains: best.chains, method: "alternating chaining and scheduling" };
}
