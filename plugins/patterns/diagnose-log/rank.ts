/** Cause-effect diagnosis: ranks faults by how well their simulated failures match a chip's. */
import { JobRunner } from "scanloom/sdk/atpg";
import { allTargets, type TestModel, type TestProblem } from "scanloom/sdk/circuit";
import { countBits, sumOf } from "scanloom/sdk/math";
import { X } from "scanloom/sdk/netlist";
import { FaultResponses } from "scanloom/sdk/simulation";
import type { Pattern } from "scanloom/sdk/test";

/** The targets that go on from comparing failing patterns to comparing failing pins, ties aside. */
const SHORTLIST = 100;
/** Bounds the table of targets by patterns that is held at a time. */
const WORDS_PER_ROUND = 1 << 24;

export interface Scored {
  /** Failures that the fault predicts and the chip has, that only the chip has, and only the fault. */
  explained: number;
  unexplained: number;
  mispredicted: number;
}

export interface Suspect extends Scored {
  readonly target: number;
}

/** 1 for a perfect match, and 0 for nothing in common. */
export function scoreOf({ explained, unexplained, mispredicted }: Scored): number {
  return explained / (explained + unexplained + mispredicted);
}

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
  problem: TestProblem,
  patterns: readonly Pattern[],
  failing: Failing,
): Map<number, Int32Array> {
  const runner = new JobRunner(problem);
  const observed = new Int32Array(Math.ceil(patterns.length / 32));
  for (const pattern of failing.keys()) observed[pattern >> 5] |= 1 << pattern;
  const targets = allTargets(problem);
  const likeness = new Float64Array(targets.length);
  for (const [target, row] of detectionsOf(runner, patterns, targets)) {
    let common = 0;
    let either = 0;
    for (let word = 0; word < row.length; word++) {
      common += countBits(row[word] & observed[word]);
      either += countBits(row[word] | observed[word]);
    }
    likeness[target] = common / Math.max(1, either);
  }
  const threshold = likeness.toSorted().at(-SHORTLIST) ?? 0;
  const best = targets.filter((target) => likeness[target] > 0 && likeness[target] >= threshold);
  return new Map(detectionsOf(runner, patterns, best));
}

/** The best come first. Of two that fit equally well, the one with more pin faults is likelier. */
export function rankSuspects(
  { problem, faults, targetClass }: TestModel,
  patterns: readonly Pattern[],
  failing: Failing,
): Suspect[] {
  const rows = shortlist(problem, patterns, failing);
  const total = sumOf([...failing.values()], (columns) => columns.size);
  const suspects = [...rows.keys()].map((target) => ({
    target,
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
  const sizeOf = ({ target }: Suspect): number => classSizes[targetClass[target]];
  return suspects
    .filter(({ explained }) => explained > 0)
    .sort((a, b) => scoreOf(b) - scoreOf(a) || sizeOf(b) - sizeOf(a));
}
