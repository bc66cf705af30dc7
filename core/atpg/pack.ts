/** Dynamic compaction: each pattern starts from the hardest fault left, and takes as many others as will fit. */
import { targetCount } from "../circuit/faults/problem.js";
import { laneCount } from "./effort.js";
import type { Generation } from "./generation.js";
import { NEEDS_MITER } from "./jobs.js";
import { careOf, withBitsOf } from "./relax.js";

export interface PackedTest {
  readonly pattern: Uint8Array;
  /** For one that had to fit a begun pattern: its number, and 1 for each input that it had set. */
  readonly slot?: number;
  readonly fixed?: Uint8Array;
}

/** A begun pattern may leave a fault no test, and the proof of that is of no use. */
const SLOT_CONFLICTS = 300;

/** The slots as tests to start from, the one with most freedom last. */
function startsIn(slots: readonly Uint8Array[], { random }: Generation): PackedTest[] {
  const starts = slots.map((cube, slot) => {
    const fixed = careOf(cube);
    const count = fixed.reduce((sum, bit) => sum + bit, 0);
    return { pattern: withBitsOf(cube, random.bits(cube.length)), slot, fixed, count };
  });
  return starts.sort((a, b) => b.count - a.count);
}

/** `order` lists the targets from the hardest. The begun patterns in `slots` are used up before new ones are made,
 * which start from a `known` test where there is one. */
export async function packPatterns(
  run: Generation,
  order: Int32Array,
  verdicts: Uint8Array,
  slots: readonly Uint8Array[],
  known?: ReadonlyMap<number, Uint8Array>,
): Promise<PackedTest[]> {
  const { pool, effort, random, progress } = run;
  const { problem } = pool;
  const gates = run.wholeGates ?? problem.circuit.size;
  const finished = new Uint8Array(targetCount(problem));
  const unused = startsIn(slots, run);
  const tests: PackedTest[] = [];
  let waiting = order;
  // The same targets in the order of the circuit, in which they are simulated much faster.
  let simulated: Int32Array = order.toSorted();
  while (waiting.length > 0) {
    const lanes = Math.min(laneCount(gates, tests.length), waiting.length);
    const starts = Array.from(
      { length: lanes },
      (_, lane): PackedTest =>
        unused.pop() ?? {
          pattern: known?.get(waiting[lane]) ?? random.bits(problem.inputs.length),
        },
    );
    const jobs = starts.map(({ pattern, fixed }, lane) => ({
      start: pattern,
      startsDetected: pattern === known?.get(waiting[lane]),
      fixed,
      kept: new Int32Array(0),
      candidates: shareOf(waiting, lane, lanes, verdicts),
      firstConflicts: fixed ? SLOT_CONFLICTS : effort.conflicts,
      limits: effort.packing,
      simulated,
    }));
    (await pool.map("pack", jobs)).forEach(({ pattern, detected, verdict }, lane) => {
      const isFinal = !starts[lane].fixed && !finished[waiting[lane]];
      if (isFinal) verdicts[waiting[lane]] = verdict!;
      if (finish(detected, finished)) tests.push({ ...starts[lane], pattern });
      if (isFinal) finished[waiting[lane]] = 1;
    });
    waiting = stillWaiting(waiting, lanes, finished);
    simulated = stillWaiting(simulated, 0, finished);
    await progress(order.length - waiting.length, order.length, "faults covered");
  }
  return tests;
}

/** Every `lanes`th target, as the candidates of a job. */
function shareOf(
  targets: Int32Array,
  lane: number,
  lanes: number,
  verdicts: Uint8Array,
): Int32Array {
  const candidates = new Int32Array(Math.ceil((targets.length - lane) / lanes));
  for (let index = 0; index < candidates.length; index++) {
    const target = targets[index * lanes + lane];
    candidates[index] = verdicts[target] === NEEDS_MITER ? ~target : target;
  }
  return candidates;
}

/** Marks the targets, and says whether any was not marked yet. */
function finish(targets: Int32Array, finished: Uint8Array): boolean {
  let wereAll = 1;
  for (let index = 0; index < targets.length; index++) {
    wereAll &= finished[targets[index]];
    finished[targets[index]] = 1;
  }
  return wereAll === 0;
}

/** The targets that are not finished. Any of the first `tried` go last, to let others lead. */
function stillWaiting(targets: Int32Array, tried: number, finished: Uint8Array): Int32Array {
  const kept = new Int32Array(targets.length + 1);
  let count = 0;
  for (let index = tried; index < targets.length; index++) {
    kept[count] = targets[index];
    count += finished[targets[index]] ^ 1;
  }
  for (const target of targets.subarray(0, tried)) if (!finished[target]) kept[count++] = target;
  return kept.slice(0, count);
}
