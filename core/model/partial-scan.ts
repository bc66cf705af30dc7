/** How the flip-flops that a selector leaves off the chains take part in a test. */
import type { Bit } from "./logic.js";
import type { ProgramStep } from "./program.js";

/** One line of the plan that carries data between scan registers and a shrunk kernel. */
export interface PlanEntry {
  /** Clocks before the capture. */
  readonly time: number;
  readonly object: string;
  readonly mode: string;
}

/** The unscanned flip-flops, and the kind of test that they call for. */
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

/** The first part of a program, which ends with nothing left to unload and no bypass taken. */
export interface BegunProgram {
  readonly steps: readonly ProgramStep[];
  readonly patterns: number;
  readonly chainTestCycles: number;
  /** An input that must be 0 outside shift. */
  readonly quietInput?: number;
}

/** The steps with one input at 0 in every cycle that does not shift. */
export function withQuietInput(steps: readonly ProgramStep[], input?: number): ProgramStep[] {
  return steps.map((step) =>
    step.kind === "cycle" && input !== undefined
      ? { ...step, inputs: step.inputs.with(input, 0) }
      : step,
  );
}
