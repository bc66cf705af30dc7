/** Pattern sets that serve several test models: some patterns launch, and others do not. */
import { allTargets } from "../../circuit/faults/problem.js";
import { afterLaunch, type TestModel } from "../../circuit/test-model/test-model.js";
import { X } from "../../model/logic.js";
import { launchOf, type Column, type Launch, type PatternSet } from "../../model/patterns.js";
import type { Resources } from "../../resources.js";
import { firstDetections } from "../grading.js";
import { JobPool } from "../job-pool.js";
import { usefulThreads } from "./grade.js";

/** The set with other input columns. They differ only by the resets, which a launch holds off. */
function inColumns(set: PatternSet, inputs: readonly Column[], model: TestModel): PatternSet {
  if (inputs.length === set.inputs.length) return set;
  const keyOf = ({ kind, name }: Column): string => `${kind} ${name}`;
  const places = new Map(set.inputs.map((column, at) => [keyOf(column), at]));
  const sources = Int32Array.from(inputs, (column) => places.get(keyOf(column)) ?? -1);
  const held = Uint8Array.from(inputs, (column) =>
    column.kind === "port" ? (model.architecture?.protocol.resets.get(column.port) ?? 1) : 1,
  );
  const moved = (row: Uint8Array, others: Uint8Array): Uint8Array =>
    others.map((value, at) => (sources[at] < 0 ? value : row[sources[at]]));
  const patterns = set.patterns.map((pattern) => ({
    ...pattern,
    inputs: moved(pattern.inputs, held),
    care: pattern.care && moved(pattern.care, new Uint8Array(held.length)),
  }));
  return { ...set, inputs, patterns };
}

/** The patterns of one set and then those of another, for which `model` is the test model. */
export function joinedSets(
  earlier: PatternSet | undefined,
  later: PatternSet,
  model: TestModel,
): PatternSet {
  if (!earlier) return later;
  const main = later.launch === "none" ? later : earlier;
  const patterns = [earlier, later].flatMap((set) =>
    inColumns(set, main.inputs, model).patterns.map((pattern) =>
      launchOf(set, pattern) === main.launch
        ? pattern
        : { ...pattern, launch: launchOf(set, pattern) },
    ),
  );
  return { ...main, patterns, constraints: earlier.constraints ?? later.constraints };
}

/** The set in a model's columns. A pattern that launches otherwise than the model does has no response there. */
export function setUnder(model: TestModel, set: PatternSet): PatternSet {
  const own = inColumns(set, model.inputs, model);
  const blank = new Uint8Array(set.outputs.length).fill(X);
  const patterns = own.patterns.map((pattern) => {
    const launch = launchOf(set, pattern);
    return launch === model.launch ? pattern : { ...pattern, launch, outputs: blank };
  });
  return { ...own, launch: model.launch, patterns };
}

/**
 * By target of the model: the first pattern that detects it, or -1. A pattern that launches also
 * detects a fault that always acts, if the launch leaves it idle.
 */
export async function firstPatternsIn(
  model: TestModel,
  set: PatternSet,
  { threads, progress }: Resources,
): Promise<Int32Array> {
  const first = allTargets(model.problem).fill(-1);
  const launches = new Set<Launch>(set.patterns.map((pattern) => launchOf(set, pattern)));
  for (const launch of launches) {
    if (launch !== model.launch && model.launch !== "none") continue;
    const view = launch === model.launch ? model : afterLaunch(model, launch, set.constraints);
    const numbers = [...set.patterns.keys()].filter(
      (at) => launchOf(set, set.patterns[at]) === launch,
    );
    const { patterns } = inColumns(set, view.inputs, model);
    const rows = numbers.map((at) => patterns[at].inputs);
    const { problem } = view;
    const found = await JobPool.use(problem, usefulThreads(model, threads, rows.length), (pool) =>
      firstDetections(pool, rows, allTargets(problem), progress),
    );
    const ofClass = new Int32Array(model.shiftStatus.length).fill(-1);
    found.forEach((row, target) => (ofClass[view.targetClass[target]] = numbers[row] ?? -1));
    model.targetClass.forEach((each, target) => {
      if (ofClass[each] >= 0 && (first[target] < 0 || ofClass[each] < first[target]))
        first[target] = ofClass[each];
    });
  }
  return first;
}
