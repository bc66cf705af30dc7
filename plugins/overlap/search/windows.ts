import {
  JobRunner,
  portColumns,
  separateObservations,
  tiedSources,
  viewOf,
} from "scanloom/sdk/atpg";
import type { Observation } from "scanloom/sdk/atpg";
import type { TestModel } from "scanloom/sdk/circuit";
import { lowestBit, type Random } from "scanloom/sdk/math";
import { X } from "scanloom/sdk/netlist";
import type { ChainAccess, Shifter } from "./shifter.js";

/** Window 0 shows only the ports, and each later one more of the cells near the scan outputs. */
export const WINDOWS = 8;
const PACKING = { conflicts: 5, wastedWork: 10_000 };

/**
 * Test generation and fault simulation for a test whose response is only partly unloaded. Each
 * band of cells is seen through a switch, so that one formula serves every length of unload.
 */
export class Windows {
  /** By window: the shifts that bring out all its cells. */
  readonly reach: number[];
  private readonly runner: JobRunner;
  private readonly width: number;

  constructor(model: TestModel, shifter: Shifter, { summed }: ChainAccess) {
    const longest = Math.max(...shifter.full);
    this.width = model.inputs.length;
    this.reach = Array.from({ length: WINDOWS }, (_, window) =>
      Math.ceil(longest * (window / (WINDOWS - 1)) ** 1.5),
    );
    const columnOf = new Map(model.inputs.map(({ name }, column) => [name, column]));
    const observations: Observation[] = separateObservations(portColumns(model));

    const sum: number[] = [];
    model.outputs.forEach((output, column) => {
      if (output.kind !== "state") return;
      const distance = shifter.distance[columnOf.get(output.name)!];
      const window = this.reach.findIndex((reach) => reach >= distance);
      observations.push({ columns: [column], switchedBy: window - 1 });
      if (summed?.has(output.instance)) sum.push(column);
    });
    // A post-parity tree shows this sum in the cycle after the capture.
    if (sum.length > 0) observations.push({ columns: sum });
    const { problem } = viewOf(model.problem, tiedSources(this.width), observations, WINDOWS - 1);
    this.runner = new JobRunner(problem);
  }

  /** The most patterns that `simulate` takes. */
  get capacity(): number {
    return this.runner.simulator.width / WINDOWS;
  }

  /** A pattern with the 0s and 1s of `kept` that shows in a window as many of `targets` as fit. */
  pack(kept: Uint8Array, window: number, targets: Int32Array, random: Random): Uint8Array {
    const start = this.through(random.bits(this.width), window);
    const fixed = new Uint8Array(start.length).fill(1);
    kept.forEach((value, column) => (value === X ? (fixed[column] = 0) : (start[column] = value)));
    const none = new Int32Array(0);
    const job = { start, fixed, kept: none, candidates: targets, simulated: none, limits: PACKING };
    const { pattern } = this.runner.pack({ ...job, firstConflicts: PACKING.conflicts });
    return pattern.slice(0, this.width);
  }

  /** A pattern that detects the targets, with X in the columns that it does not need for that. */
  cubeOf(pattern: Uint8Array, targets: Int32Array): Uint8Array {
    const open = this.through(pattern, WINDOWS - 1);
    const care = this.runner.builder.neededInputs(open, targets);
    return pattern.map((value, column) => (care[column] ? value : X));
  }

  /**
   * Tells `visit` of each pattern that detects a target, with the first window that shows it.
   * Returns for each pattern whether it may be applied.
   */
  simulate(
    patterns: readonly Uint8Array[],
    targets: Int32Array,
    visit: (target: number, pattern: number, window: number) => void,
  ): boolean[] {
    const { simulator } = this.runner;
    simulator.load(
      patterns.flatMap((row) => this.reach.map((_, window) => this.through(row, window))),
    );
    simulator.detect(targets, (target, masks, offset) => {
      for (let pattern = 0; pattern < patterns.length; pattern++) {
        // The windows of a pattern are the eight lanes of one byte.
        const lanes = (masks[offset + (pattern >> 2)] >> (WINDOWS * (pattern & 3))) & 0xff;
        if (lanes !== 0) visit(target, pattern, lowestBit(lanes));
      }
    });
    return patterns.map((_, pattern) => simulator.isLegal(pattern * WINDOWS));
  }

  private through(row: Uint8Array, window: number): Uint8Array {
    const pattern = new Uint8Array(this.width + WINDOWS - 1).fill(1, 0, this.width + window);
    pattern.set(row);
    return pattern;
  }
}
