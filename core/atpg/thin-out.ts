/**
 * Static compaction by moving essential faults, those that only one pattern detects (after Hamzaoglu
 * and Patel, "Test Set Compaction Algorithms for Combinational Circuits"). Each pattern in turn
 * keeps its own and takes on those of the patterns that have fewest, until some have none left.
 */
import { targetCount } from "../circuit/faults/problem.js";
import { lowestBit } from "../math/bits.js";
import { laneCount } from "./effort.js";
import type { Generation } from "./generation.js";
import { NEEDS_MITER, WORDS_PER_ROUND, type PackingJob } from "./jobs.js";
import type { PackedTest } from "./pack.js";

/** Targets with more detections than this are followed through that many of their patterns. */
const TRACKED_DETECTIONS = 5;
/** A changed pattern is simulated only for targets with fewer other detections than this. */
const RESIMULATED_BELOW = 3;

/** Which patterns detect which targets. It may miss detections, but never invents one. */
class Coverage {
  readonly count: Int32Array;
  /** The exclusive or of a target's patterns: for an essential fault, its pattern. */
  readonly owner: Int32Array;
  /** By pattern: how many essential faults it has. */
  readonly essentials: Int32Array;
  readonly detected: number[][];

  constructor(targets: number, patterns: number) {
    this.count = new Int32Array(targets);
    this.owner = new Int32Array(targets);
    this.essentials = new Int32Array(patterns);
    this.detected = Array.from({ length: patterns }, () => []);
  }

  add(pattern: number, target: number): void {
    this.detected[pattern].push(target);
    this.change(pattern, target, 1);
  }

  addAll(pattern: number, targets: Int32Array): void {
    for (let index = 0; index < targets.length; index++) this.add(pattern, targets[index]);
  }

  /** Forgets what a pattern detects, and returns the targets that nothing else does. */
  withdraw(pattern: number): number[] {
    const targets = this.detected[pattern];
    this.detected[pattern] = [];
    const orphans: number[] = [];
    for (let index = 0; index < targets.length; index++) {
      this.change(pattern, targets[index], -1);
      if (this.count[targets[index]] === 0) orphans.push(targets[index]);
    }
    return orphans;
  }

  private change(pattern: number, target: number, step: number): void {
    if (this.count[target] === 1) this.essentials[this.owner[target]]--;
    this.count[target] += step;
    this.owner[target] ^= pattern;
    if (this.count[target] === 1) this.essentials[this.owner[target]]++;
  }
}

async function measureCoverage(
  { pool }: Generation,
  patterns: Uint8Array[],
  targets: Int32Array,
): Promise<Coverage> {
  const coverage = new Coverage(targetCount(pool.problem), patterns.length);
  const words = Math.ceil(patterns.length / 32);
  const targetsPerRound = Math.ceil(WORDS_PER_ROUND / words);
  const record = (target: number, rows: Int32Array, offset: number): void => {
    for (let word = 0; word < words; word++) {
      for (let bits = rows[offset + word]; bits !== 0; bits &= bits - 1) {
        if (coverage.count[target] === TRACKED_DETECTIONS) return;
        coverage.add(32 * word + lowestBit(bits), target);
      }
    }
  };
  for (let first = 0; first < targets.length; first += targetsPerRound) {
    const shares = pool.split(targets.slice(first, first + targetsPerRound));
    const tables = await pool.map(
      "detectionRows",
      shares.map((share) => ({ patterns, targets: share, enough: TRACKED_DETECTIONS })),
    );
    shares.forEach((share, index) =>
      share.forEach((target, row) => record(target, tables[index], row * words)),
    );
  }
  return coverage;
}

/** The targets that few patterns detect, in their order. */
function scarceOf({ count }: Coverage, targets: Int32Array): Int32Array {
  const scarce = new Int32Array(targets.length);
  let length = 0;
  for (let index = 0; index < targets.length; index++) {
    scarce[length] = targets[index];
    length += (count[targets[index]] - RESIMULATED_BELOW) >>> 31;
  }
  return scarce.slice(0, length);
}

/** The essential faults that the patterns of `ranking` have among the targets: those of the patterns that have fewest first, and otherwise in their order. */
function homeless(
  { count, owner, essentials }: Coverage,
  targets: Int32Array,
  verdicts: Uint8Array,
  ranking: number[],
): Int32Array {
  ranking.sort((a, b) => essentials[a] - essentials[b]);
  const next = new Int32Array(essentials.length).fill(-1);
  let total = 0;
  for (let rank = 0; rank < ranking.length; rank++) {
    next[ranking[rank]] = total;
    total += essentials[ranking[rank]];
  }
  const candidates = new Int32Array(total);
  for (let index = 0; index < targets.length; index++) {
    const target = targets[index];
    if (count[target] === 1 && next[owner[target]] >= 0)
      candidates[next[owner[target]]++] = verdicts[target] === NEEDS_MITER ? ~target : target;
  }
  return candidates;
}

/** `order` lists the targets from the hardest. Returns the patterns, the most useful first. Those in slots all stay. */
export async function thinOut(
  run: Generation,
  original: readonly PackedTest[],
  order: Int32Array,
  verdicts: Uint8Array,
): Promise<PackedTest[]> {
  const { pool, effort, random, progress } = run;
  const targets = order.toSorted();
  let patterns = [...original];
  let spent = 0;
  for (let pass = 0, idle = 0; patterns.length > 1; pass++) {
    const coverage = await measureCoverage(
      run,
      patterns.map(({ pattern }) => pattern),
      targets,
    );
    const lanes = laneCount(run.wholeGates ?? pool.problem.circuit.size, patterns.length);
    const removed = new Uint8Array(patterns.length);
    const isCostly = (pattern: number): boolean => !patterns[pattern].fixed;
    const removeSpare = (): void => {
      for (let pattern = patterns.length - 1; pattern >= 0; pattern--) {
        if (removed[pattern] || coverage.essentials[pattern] > 0 || !isCostly(pattern)) continue;
        removed[pattern] = 1;
        coverage.withdraw(pattern);
      }
    };
    removeSpare();
    const last = pass >= effort.passes || spent >= effort.passBudget;
    const tieBreak = coverage.essentials.map(() => random.word() >> 2);
    const byEssentials = [...patterns.keys()]
      .filter(isCostly)
      .sort((a, b) => tieBreak[a] - tieBreak[b]);
    const queue = last
      ? []
      : [...patterns.keys()].sort((a, b) => coverage.essentials[a] - coverage.essentials[b]);
    const isDone = (): boolean => byEssentials.every((pattern) => removed[pattern]);
    while (queue.length > 0 && !isDone()) {
      const batch: number[] = [];
      while (batch.length < lanes && queue.length > 0) {
        const pattern = queue.pop()!;
        if (!removed[pattern]) batch.push(pattern);
      }
      const kept = batch.map((pattern) => new Int32Array(coverage.withdraw(pattern)).sort());
      const simulated = scarceOf(coverage, targets);
      const candidates = homeless(coverage, order, verdicts, byEssentials);
      const jobs = batch.map((pattern, lane): PackingJob => ({
        start: patterns[pattern].pattern,
        fixed: patterns[pattern].fixed,
        kept: kept[lane],
        candidates,
        firstConflicts: effort.packing.conflicts,
        limits: effort.packing,
        simulated,
      }));
      (await pool.map("pack", jobs)).forEach(({ pattern, detected }, lane) => {
        patterns[batch[lane]] = { ...patterns[batch[lane]], pattern };
        coverage.addAll(batch[lane], detected);
      });
      removeSpare();
      await progress(
        patterns.length - queue.length,
        patterns.length,
        `patterns compacted in pass ${pass + 1}`,
      );
    }
    spent += patterns.length * pool.problem.circuit.size;
    idle = removed.includes(1) ? 0 : idle + 1;
    const ranking = [...patterns.keys()].sort(
      (a, b) => coverage.essentials[b] - coverage.essentials[a],
    );
    patterns = ranking.filter((pattern) => !removed[pattern]).map((pattern) => patterns[pattern]);
    if (last || isDone() || idle >= effort.patience) break;
  }
  return patterns;
}
