/**
 * The units of work that threads share. A job's result depends on the job alone, never on the
 * thread or on the jobs before it, which makes a run the same on any number of threads.
 */
import type { TestProblem } from "../circuit/faults/problem.js";
import { countBits, lowestBit } from "../math/bits.js";
import { BlockSimulator } from "../simulation/block-simulator.js";
import { PatternBuilder, type PackingLimits } from "./pattern-builder.js";

/** A verdict: it has a test, but none along one sensitised path was found. With such a one, the verdict is 0. */
export const NEEDS_MITER = 1;
/** A verdict: proved to have no test. */
export const NO_TEST = 2;
export const GIVEN_UP = 3;

/** The largest table of detections that a caller of `detectionRows` should ask for at once. */
export const WORDS_PER_ROUND = 1 << 24;

export interface SimulationJob {
  readonly patterns: readonly Uint8Array[];
  readonly targets: Int32Array;
}

export interface PackingJob {
  readonly start: Uint8Array;
  /** 1 for each input that must keep its value in `start`. */
  readonly fixed?: Uint8Array;
  /** Targets that `start` detects and that must stay detected. */
  readonly kept: Int32Array;
  /** Targets to add, in order; `~target` for one that needs a miter. */
  readonly candidates: Int32Array;
  /** With nothing kept, the conflicts allowed for the first candidate. */
  readonly firstConflicts: number;
  /** Set when `start` detects the first candidate as it is. */
  readonly startsDetected?: boolean;
  readonly limits: PackingLimits;
  /** The targets to simulate on the finished pattern. */
  readonly simulated: Int32Array;
}

export interface PackingResult {
  readonly pattern: Uint8Array;
  readonly detected: Int32Array;
  /** The verdict on the first candidate, when nothing was kept. */
  readonly verdict?: number;
}

/** Simulates and packs patterns for one problem, on the calling thread. */
export class JobRunner {
  private cachedSimulator?: BlockSimulator;
  private cachedBuilder?: PatternBuilder;

  /** `checkTime` is called now and then during a long job, and may break it off for good by throwing. */
  constructor(
    private readonly problem: TestProblem,
    private readonly checkTime?: () => void,
  ) {}

  get simulator(): BlockSimulator {
    return (this.cachedSimulator ??= new BlockSimulator(this.problem));
  }

  get builder(): PatternBuilder {
    return (this.cachedBuilder ??= new PatternBuilder(this.problem, this.checkTime));
  }

  /** Pairs of a detected target and the first pattern that detects it, flattened. */
  firstDetections({ patterns, targets }: SimulationJob): Int32Array {
    const pairs: number[] = [];
    this.simulateBlocks(patterns, targets, (target, masks, offset, first) => {
      let word = 0;
      while (masks[offset + word] === 0) word++;
      pairs.push(target, first + 32 * word + lowestBit(masks[offset + word]));
      return true;
    });
    return Int32Array.from(pairs);
  }

  /** By target: the share of the patterns that detect it. One seen often enough is dropped early. */
  detectionRates({ patterns, targets }: SimulationJob): Float32Array {
    const ENOUGH = 16;
    const counts = new Int32Array(this.problem.targets.gate.length);
    const rates = new Float32Array(counts.length);
    const { width } = this.simulator;
    this.simulateBlocks(patterns, targets, (target, masks, offset, first) => {
      for (let word = 0; word < width / 32; word++)
        counts[target] += countBits(masks[offset + word]);
      const done = counts[target] >= ENOUGH;
      rates[target] =
        counts[target] / (done ? Math.min(patterns.length, first + width) : patterns.length);
      return done;
    });
    return rates;
  }

  /** For each of `targets` in turn, a row of words with a bit for each pattern that detects it. Once a row has `enough` bits, more may be left out. */
  detectionRows({
    patterns,
    targets,
    enough = Infinity,
  }: SimulationJob & { readonly enough?: number }): Int32Array {
    const words = Math.ceil(patterns.length / 32);
    const rows = new Int32Array(targets.length * words);
    const rowOf = new Int32Array(this.problem.targets.gate.length);
    const counts = new Int32Array(rowOf.length);
    targets.forEach((target, row) => (rowOf[target] = row));
    const { width } = this.simulator;
    this.simulateBlocks(patterns, targets, (target, masks, offset, first) => {
      const count = Math.min(width / 32, words - first / 32);
      for (let word = 0; word < count; word++) {
        rows[rowOf[target] * words + first / 32 + word] = masks[offset + word];
        counts[target] += countBits(masks[offset + word]);
      }
      return counts[target] >= enough;
    });
    return rows;
  }

  /** The verdict on each target, taken alone, and the tests found. */
  classify(job: { start: Uint8Array; targets: Int32Array; conflicts: number }): {
    verdicts: Uint8Array;
    patterns: Uint8Array[];
  } {
    const { builder } = this;
    const verdicts = new Uint8Array(job.targets.length).fill(NO_TEST);
    const patterns: Uint8Array[] = [];
    if (!builder.start(job.start)) return { verdicts, patterns };
    job.targets.forEach((target, index) => {
      verdicts[index] = builder.findAlone(target, job.conflicts);
      if (verdicts[index] < NO_TEST) patterns.push(builder.pattern());
    });
    return { verdicts, patterns };
  }

  pack(job: PackingJob): PackingResult {
    const { builder } = this;
    const { kept, candidates } = job;
    builder.start(job.start, job.fixed);
    let verdict: number | undefined;
    if (kept.length === 0 && candidates.length > 0) {
      const first = candidates[0] < 0 ? ~candidates[0] : candidates[0];
      verdict = job.startsDetected ? 0 : builder.findAlone(first, job.firstConflicts);
      builder.lock(first);
    }
    builder.pack(kept, candidates.subarray(Number(verdict !== undefined)), job.limits);
    return { pattern: builder.pattern(), detected: builder.detected(job.simulated), verdict };
  }

  /** `visit` returns true to drop the target from later blocks. */
  private simulateBlocks(
    patterns: readonly Uint8Array[],
    targets: Int32Array,
    visit: (target: number, masks: Int32Array, offset: number, firstPattern: number) => boolean,
  ): void {
    const { simulator } = this;
    const dropped = new Uint8Array(this.problem.targets.gate.length);
    const live = targets.slice();
    let liveCount = live.length;
    for (let first = 0; first < patterns.length && liveCount > 0; first += simulator.width) {
      this.checkTime?.();
      simulator.load(patterns.slice(first, first + simulator.width));
      simulator.detect(live.subarray(0, liveCount), (target, masks, offset) => {
        if (visit(target, masks, offset, first)) dropped[target] = 1;
      });
      const before = liveCount;
      liveCount = 0;
      for (let index = 0; index < before; index++)
        if (!dropped[live[index]]) live[liveCount++] = live[index];
    }
  }
}
