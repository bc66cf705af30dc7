/** Test generation for hardware that loads several cells from one bit and compacts what they capture. */
import { allTargets, withTargets } from "../../circuit/faults/problem.js";
import type { TestModel } from "../../circuit/test-model/test-model.js";
import { addToGroup } from "../../math/group-by.js";
import { Random } from "../../math/random.js";
import { chainsOf } from "../../model/architecture.js";
import type { Architecture } from "../../model/architecture.js";
import type { FaultList } from "../../model/faults.js";
import type { ProgramStep } from "../../model/program.js";
import type { Resources } from "../../resources.js";
import { EFFORTS } from "../effort.js";
import type { Effort } from "../effort.js";
import { generateTests } from "../generate.js";
import { NO_TEST } from "../jobs.js";
import { relax } from "../relax.js";
import type { Filler } from "../relax.js";
import type { Draft } from "./draft.js";
import { classStatus, faultListOf, proveUntestable } from "./fault-status.js";
import { FEW_CONFLICTS, screen } from "./losses.js";
import type { StepMaker } from "./step-maker.js";
import { tiedSources, untied, withRun } from "./views.js";
import type { View } from "./views.js";

/** One way to shift. */
export interface ShiftMode {
  /** The steps that load a pattern, unloading the one before, and apply it. */
  apply(draft: Draft, row: Uint8Array): ProgramStep[];
  /** The steps that bring out all that the last pattern left. */
  drain(draft: Draft): ProgramStep[];
}

/** Cells at one depth below one scan input hold the same bit. */
export function broadcastSources(maker: StepMaker, architecture: Architecture): Int32Array {
  const ties = new Map<string, number[]>();
  maker.columnsOf(architecture).forEach((columns, chain) => {
    columns.forEach((column, depth) => {
      const key = `${depth} ${chainsOf(architecture)[chain].scanIn}`;
      addToGroup(ties, key, column);
    });
  });
  return tiedSources(maker.model.inputs.length, ties.values());
}

/** The response columns of the ports, but for those that only show scan hardware. */
export function portColumns({ outputs }: TestModel, scanOnly: readonly string[] = []): number[] {
  const hidden = new Set(scanOnly);
  return [...outputs.keys()].filter((index) => {
    const column = outputs[index];
    return column.kind === "port" && !hidden.has(column.port);
  });
}

interface SortedTargets {
  /** The targets with a test under full scan, and those among them that `limited` has none for. */
  readonly testable: Int32Array;
  readonly blocked: Int32Array;
  /** By class. Only `untestable` and `blocked` count: simulating the program decides the rest. */
  readonly status: Uint8Array;
}

/** Redundancy is proved on `free`, where no ties or compactors make that harder. */
export async function sortTargets(
  model: TestModel,
  free: View,
  limited: View,
  resources: Resources,
): Promise<SortedTargets> {
  const all = allTargets(model.problem);
  const underLimits = await screen(limited.problem, all, FEW_CONFLICTS, resources);
  const missed = all.filter((target) => underLimits[target] >= NO_TEST);
  const verdicts = await screen(free.problem, missed, EFFORTS.low.conflicts, resources);
  const hasTest = (target: number): boolean => verdicts[target] < NO_TEST;
  const unseen = all.map(() => -1);
  const status = classStatus(model, unseen, (target) => verdicts[target] === NO_TEST);
  const { seed, progress } = resources;
  await proveUntestable(model, status, { effort: EFFORTS.low, random: new Random(seed), progress });
  return {
    testable: all.filter(hasTest),
    blocked: missed.filter((target) => hasTest(target) && underLimits[target] === NO_TEST),
    status,
  };
}

/** What `grade-program` is told of the faults that have no test. */
export function claimsOf(model: TestModel, status: Uint8Array): FaultList {
  return faultListOf(
    model,
    status,
    model.targetClass.map(() => -1),
  );
}

/** The targets that a draft misses, counting what draining it would show. */
function missedTargets(draft: Draft, mode: ShiftMode): Int32Array {
  const drained = draft.fork();
  drained.append(mode.drain(drained));
  const missed = new Set(drained.simulator.undetected());
  const { problem, targetClass } = draft.maker.model;
  return allTargets(problem).filter((target) => missed.has(targetClass[target]));
}

/** How patterns are made and applied. */
export interface Approach {
  readonly view: View;
  readonly mode: ShiftMode;
  readonly effort: Effort;
  /** Fills the view's don't-cares; without it they are random. */
  readonly fill?: Filler;
}

/** Appends compact patterns for some targets, and returns their number. */
async function appendPatterns(
  draft: Draft,
  { view, mode, effort, fill }: Approach,
  targets: Int32Array,
  resources: Resources,
): Promise<number> {
  if (targets.length === 0) return 0;
  // Another seed gives a fault that was aliased another test.
  const seeded = { ...resources, seed: resources.seed + draft.rows.length };
  const problem = withTargets(view.problem, targets);
  const patterns = await withRun(problem, effort, seeded, async (run) => {
    const { patterns: made } = await generateTests(run);
    return fill ? (await relax(run.pool, made, run.progress, fill)).filled : made;
  });
  for (const [index, pattern] of patterns.entries()) {
    const row = untied(view, pattern);
    draft.append(mode.apply(draft, row), row);
    await resources.progress(index + 1, patterns.length, "patterns simulated");
  }
  return patterns.length;
}

/**
 * Appends patterns for the targets, and in further rounds for all that the simulation shows to be
 * missed still. Returns the number of patterns, and what is missed in the end.
 */
export async function coverTargets(
  draft: Draft,
  approach: Approach,
  targets: Int32Array,
  rounds: number,
  resources: Resources,
): Promise<{ patterns: number; missed: Int32Array }> {
  let [patterns, missed] = [0, targets];
  for (let round = 0; round < rounds; round++) {
    const added = await appendPatterns(draft, approach, missed, resources);
    patterns += added;
    missed = missedTargets(draft, approach.mode);
    if (added === 0 || missed.length === 0) break;
  }
  return { patterns, missed };
}
