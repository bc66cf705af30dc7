import type { PackingLimits } from "./pattern-builder.js";

/** How hard test generation tries. Everything is a count, so results do not depend on speed. */
export interface Effort {
  /** Random patterns simulated to tell hard faults from easy ones. */
  readonly rankingPatterns: number;
  /** Conflicts before the search for one fault's test is given up. */
  readonly conflicts: number;
  readonly packing: PackingLimits;
  /** Passes over the finished set that move faults between patterns to empty some. */
  readonly passes: number;
  /** Passes in a row that may remove nothing before the rest are skipped. */
  readonly patience: number;
  /** Patterns times gates, summed over the passes, after which no new pass starts. */
  readonly passBudget: number;
  /** A set is made afresh, and the smallest kept, while their patterns times gates stay below this. */
  readonly restartBudget: number;
}

/** The limits of each effort. All are counts, so that results repeat. */
export const EFFORTS = {
  low: {
    rankingPatterns: 1024,
    conflicts: 200_000,
    packing: { conflicts: 3, wastedWork: 3000 },
    passes: 0,
    patience: 0,
    passBudget: 0,
    restartBudget: 0,
  },
  normal: {
    rankingPatterns: 1024,
    conflicts: 200_000,
    packing: { conflicts: 10, wastedWork: 35_000 },
    passes: 4,
    patience: 1,
    passBudget: 5e6,
    restartBudget: 0,
  },
  high: {
    rankingPatterns: 8192,
    conflicts: 1_000_000,
    packing: { conflicts: 30, wastedWork: 300_000 },
    passes: 60,
    patience: 12,
    passBudget: 6e7,
    restartBudget: 5e6,
  },
} as const satisfies Record<string, Effort>;

/** A value of the option `effort`. */
export type EffortName = keyof typeof EFFORTS;

/** The option `effort` of a generator. */
export const EFFORT_OPTION = {
  enum: ["low", "normal", "high"],
  default: "normal",
  description: "How much time goes into making the pattern set smaller.",
} as const;

/** Below this size, patterns are built one after another and no thread is started for them. */
export const GATES_FOR_THREADS = 20_000;
/** From this size on, a problem is taken part by part if it can be. */
export const GATES_FOR_PARTS = 200_000;
const PATTERNS_PER_LANE = 48;
const MAXIMUM_LANES = 8;

/**
 * How many patterns are built side by side, in a set of this many for a whole problem of so many gates. Those cannot use each other's
 * lucky detections, which matters less in a larger set. The number of threads has no say here,
 * since it must not change the result.
 */
export function laneCount(gates: number, patterns: number): number {
  if (gates < GATES_FOR_THREADS) return 1;
  return Math.min(MAXIMUM_LANES, 2 ** Math.floor(Math.log2(1 + patterns / PATTERNS_PER_LANE)));
}
