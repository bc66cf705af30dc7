/** Cause-effect diagnosis: ranks faults by how well their simulated failures match a chip's. */
import { JobRunner } from "scanloom/sdk/atpg";
import { allTargets, type TestModel } from "scanloom/sdk/circuit";
import { countBits, sumOf } from "scanloom/sdk/math";
import { X } from "scanloom/sdk/netlist";
import { FaultResponses } from "scanloom/sdk/simulation";
import type { Pattern } from "scanloom/sdk/test";
import { scoreOf, withSiblings, type ScoredClass } from "./defects.js";

/** The targets that go on from comparing failing patterns to comparing failing pins, ties aside. */
const SHORTLIST = 100;
/** Bounds the table of targets by patterns that is held at a time. */
const WORDS_PER_ROUND = 1 << 24;

/** By pattern: the response columns that failed. */
type Failing = ReadonlyMap<number, ReadonlySet<number>>;

/** Each of the targets with a bit for each pattern that detects it. */
function* detectionsOf(
  runner: JobRunner,
  patterns: readonly Pattern[],
  targets: Int32Array,
): Generator<[target: number, row: Int32Array]> {
  const inputs = patterns.map((pattern) => pattern.inputs);
  const words = Math.ceil(patterns.length / 32);
  const targetsPerRound = Math.ceil(WORDS_PER_ROUND / words);
  for (let first = 0; first < targets.length; first += targetsPerRound) {
    const round = targets.subarray(first, first + targetsPerRound);
    const rows = runner.detectionRows({ patterns: inputs, targets: round });
    for (const [at, target] of round.entries())
      yield [target, rows.subarray(at * words, (at + 1) * words)];
  }
}

/** The targets whose failing patterns are most like the chip's, each with a bit for each of those. */
function shortlist(
  model: TestModel,
  patterns: readonly Pattern[],
  failing: Failing,
): Map<number, Int32Array> {
  const { problem, targetClass } = model;
  const runner = new JobRunner(problem);
  const observed = new Int32Array(Math.ceil(patterns.length / 32));
  for (const pattern of failing.keys()) observed[pattern >> 5] |= 1 << pattern;
  const compared = new Int32Array(observed.length);
  patterns.forEach(({ outputs }, pattern) => {
    if (outputs.some((value) => value !== X)) compared[pattern >> 5] |= 1 << pattern;
  });
  const targets = allTargets(problem);
  const likeness = new Float64Array(targets.length);
  for (const [target, row] of detectionsOf(runner, patterns, targets)) {
    let common = 0;
    let either = 0;
    for (let word = 0; word < row.length; word++) {
      common += countBits(row[word] & observed[word] & compared[word]);
      either += countBits((row[word] | observed[word]) & compared[word]);
    }
    likeness[target] = common / Math.max(1, either);
  }
  const threshold = likeness.toSorted().at(-SHORTLIST) ?? 0;
  const best = targets.filter((target) => likeness[target] > 0 && likeness[target] >= threshold);
  const classes = new Set(withSiblings(model, [...best.map((target) => targetClass[target])]));
  const listed = targets.filter((target) => classes.has(targetClass[target]));
  return new Map(detectionsOf(runner, patterns, listed));
}

/** The best come first. Of two that fit equally well, the one with more pin faults is likelier. */
export function rankSuspects(
  model: TestModel,
  patterns: readonly Pattern[],
  failing: Failing,
): ScoredClass[] {
  const { problem, faults, targetClass } = model;
  const rows = shortlist(model, patterns, failing);
  const total = sumOf([...failing.values()], (columns) => columns.size);
  const suspects = [...rows.keys()].map((target) => ({
    target,
    faultClass: targetClass[target],
    explained: 0,
    unexplained: total,
    mispredicted: 0,
  }));
  const responses = new FaultResponses(problem);
  patterns.forEach(({ inputs, outputs }, pattern) => {
    const active = suspects.filter(
      ({ target }) => (rows.get(target)![pattern >> 5] >> pattern) & 1,
    );
    if (active.length > 0) responses.load(inputs);
    for (const suspect of active) {
      const predicted = responses
        .failingColumns(suspect.target)
        .filter((column) => outputs[column] !== X);
      const explained = predicted.filter((column) => failing.get(pattern)?.has(column)).length;
      suspect.explained += explained;
      suspect.unexplained -= explained;
      suspect.mispredicted += predicted.length - explained;
    }
  });
  const classSizes = new Int32Array(faults.classes.gate.length);
  for (const faultClass of faults.faultClass) classSizes[faultClass]++;
  const sizeOf = ({ faultClass }: ScoredClass): number => classSizes[faultClass];
  return suspects
    .filter(({ explained }) => explained > 0)
    .sort((a, b) => scoreOf(b) - scoreOf(a) || sizeOf(b) - sizeOf(a));
}
