/** How the flip-flops that a selector leaves off the chains take part in a test. */
import type { Bit } from "./logic.js";
import type { ScanElement } from "./scan-plan.js";

/** One line of the plan that carries data between scan registers and a shrunk kernel. */
export interface PlanEntry {
  /** Clocks before the capture. */
  readonly time: number;
  readonly object: string;
  readonly mode: string;
}

export interface PartialScan {
  /**
   * `held`: one load, held while it flows through a balanced kernel. `scheduled`: a few loads at
   * fixed clocks, for an acyclic kernel. `sequential`: a load before every clock, for any kernel.
   */
  readonly test: "held" | "scheduled" | "sequential";
  /** The unscanned flip-flop instances that the tester's clocks reach. */
  readonly running: readonly number[];
  /** The most of them on a path, loops on one flip-flop aside. */
  readonly depth: number;
  /** Set when some of them form a loop, so that no number of clocks is sure to reach every state. */
  readonly cyclic: boolean;
  /** The clocks from 0 to `depth` that start with a new load, and those with new values on ports. */
  readonly loadFrames: readonly number[];
  readonly portFrames: readonly number[];
  /** The ports that enable unscanned registers, each with the level that loads. */
  readonly loadEnables: ReadonlyMap<string, Bit>;
  /** The unscanned flip-flops that those ports enable. */
  readonly holdRegisters: readonly number[];
  /** Set when the kernel is balanced only while the selects of switches stand still. */
  readonly switched?: boolean;
  /** The clocks within which the selector found a test for every fault that must keep one. */
  readonly provedFrames?: number;
  /** The selects that open the I-paths to a shrunk kernel, and the plan that they serve. */
  readonly iPaths?: {
    readonly selects: ReadonlyMap<string, Bit>;
    readonly plan: readonly PlanEntry[];
  };
  /**
   * With dummy bits: the scan flip-flops that need no hold, each with the number of clocks before
   * the capture at which its value is read; -1 for one that nothing reads.
   */
  readonly latency?: ReadonlyMap<number, number>;
}

/** Flip-flops that shift through the design's own logic, after a first one with a multiplexer. */
export interface FreePath {
  readonly elements: readonly ScanElement[];
  /** It passes X until flip-flops on other paths are known, so it must come after them. */
  readonly late: boolean;
}
