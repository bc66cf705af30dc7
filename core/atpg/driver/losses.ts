/** Finds the faults that some scan hardware would lose, each with a test that it must not block. */
import { allTargets, targetCount, type TestProblem } from "../../circuit/faults/problem.js";
import { Random } from "../../math/random.js";
import type { Resources } from "../../resources.js";
import { classify } from "../classify.js";
import { EFFORTS } from "../effort.js";
import { firstDetections } from "../grading.js";
import { JobRunner, NO_TEST } from "../jobs.js";
import { withRun } from "./views.js";

const SCREENING_PATTERNS = 2048;
/** A test that takes more search than this under the hardware counts as lost. */
export const FEW_CONFLICTS = 300;
/** One change of the hardware mends many losses, so only so many are looked into at a time. */
const WITNESSES_PER_ROUND = 400;

/** By target: `NO_TEST`, `GIVEN_UP`, or a lower value for one that has a test or was not asked. */
export function screen(
  problem: TestProblem,
  targets: Int32Array,
  conflicts: number,
  resources: Resources,
): Promise<Uint8Array> {
  return withRun(problem, { ...EFFORTS.low, conflicts }, resources, async (run) => {
    const patterns = run.random.patterns(SCREENING_PATTERNS, problem.inputs.length);
    const first = await firstDetections(run.pool, patterns, targets, run.progress);
    const verdicts = new Uint8Array(targetCount(problem));
    const unseen = targets.filter((target) => first[target] < 0);
    await classify(run, unseen, verdicts);
    return verdicts;
  });
}

export interface Witness {
  readonly target: number;
  /** A test on the reference problem, and 1 for each input that it needs. */
  readonly pattern: Uint8Array;
  readonly care: Uint8Array;
}

/** Tries planned hardware against a reference, round by round. */
export class LossFinder {
  /** The targets that may have a test on the reference. */
  testable: Int32Array;
  private readonly witnessed: Uint8Array;
  private readonly runner: JobRunner;
  private readonly random: Random;

  /** `reference` is the problem without the hardware's limits. */
  constructor(
    private readonly reference: TestProblem,
    private readonly resources: Resources,
    targets = allTargets(reference),
  ) {
    this.testable = targets;
    this.witnessed = new Uint8Array(targetCount(reference));
    this.runner = new JobRunner(reference);
    this.random = new Random(resources.seed);
  }

  /**
   * Witnesses of some targets that `limited` loses; none if it loses none. A target is reported
   * once: the caller keeps its witness applicable from then on.
   */
  async find(limited: TestProblem): Promise<Witness[]> {
    const { runner, witnessed, reference } = this;
    const open = this.testable.filter((target) => !witnessed[target]);
    const verdicts = await screen(limited, open, FEW_CONFLICTS, this.resources);
    const missed = [...open].filter((target) => verdicts[target] >= NO_TEST);
    const rank = verdicts.map(() => this.random.below(256));
    const hopeless = new Set<number>();
    const witnesses: Witness[] = [];
    for (const target of missed.sort((a, b) => rank[a] - rank[b])) {
      if (witnesses.length === WITNESSES_PER_ROUND) break;
      const targets = Int32Array.of(target);
      const start = this.random.bits(reference.inputs.length);
      const [pattern] = runner.classify({
        start,
        targets,
        conflicts: EFFORTS.low.conflicts,
      }).patterns;
      if (pattern) {
        witnesses.push({ target, pattern, care: runner.builder.neededInputs(pattern, targets) });
        witnessed[target] = 1;
      } else hopeless.add(target);
      await this.resources.progress(witnesses.length + hopeless.size, missed.length, "losses");
    }
    this.testable = this.testable.filter((target) => !hopeless.has(target));
    return witnesses;
  }
}

/** The pairs of flip-flops, given by their columns, that a witness needs at different values. */
export function* opposedPairs(
  { pattern, care }: Witness,
  columns: readonly number[],
): Generator<[number, number]> {
  const needed = [...columns.keys()].filter((cell) => care[columns[cell]]);
  const ones = needed.filter((cell) => pattern[columns[cell]]);
  for (const zero of needed) if (!pattern[columns[zero]]) for (const one of ones) yield [zero, one];
}
