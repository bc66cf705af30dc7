import { conflictingClocks, heldInCapture, type CycleModel } from "scanloom/sdk/circuit";
import { variablesOf, type Bit, type Cell } from "scanloom/sdk/netlist";
import type { PartialScan } from "scanloom/sdk/test";
import type { TestShape, TimeFrame } from "./time-frames.js";

/** Whether unscanned flip-flops must keep their values through a shift. */
export function freezesInShift({ test, loadFrames }: PartialScan): boolean {
  return test === "sequential" || loadFrames.length > 1;
}

export function clockPinsOf({ states }: Cell): string[] {
  return [...new Set(states.flatMap(({ clock }) => variablesOf(clock)))];
}

/** Makes the frames of tests in which some flip-flops are scanned. */
export class FrameMaker {
  private readonly conflicts: readonly ReadonlySet<number>[];

  /** `scanned` and `kept` are instances; the latter keep their values through a load. */
  constructor(
    private readonly model: CycleModel,
    private readonly scanned: readonly number[],
    private readonly kept: readonly number[],
  ) {
    const { logic, pins, bits } = model;
    const flipFlops = [...bits].map((bit) => logic.bits[bit]);
    this.conflicts = conflictingClocks(logic, pins.protocol, flipFlops);
  }

  /**
   * The fixed inputs of a frame that holds these ports. No inout is driven. Every clock pulses,
   * except that where scan flip-flops capture, a test chooses among clocks that may race.
   */
  fixed(held: Iterable<readonly [string, Bit]>, captures: boolean): Map<number, number> {
    const { pins, inputs, drives, pulses } = this.model;
    const fixed = new Map<number, number>();
    for (const [port, value] of [...heldInCapture(pins.protocol), ...held])
      fixed.set(inputs[pins.inputIndex.get(port)!], value);
    for (const gate of drives) fixed.set(gate, 0);
    pulses.forEach((gate, clock) => {
      if (!captures || this.conflicts[clock].size === 0) fixed.set(gate, 1);
    });
    fixed.delete(-1);
    return fixed;
  }

  /** Observed frames with all ports free. With `reloads`, each has a load; else only the first. */
  freeFrames(count: number, reloads: boolean): TimeFrame[] {
    const fixed = this.fixed([], true);
    return Array.from({ length: count }, (_, time) => ({
      loads: reloads || time === 0,
      newPorts: true,
      fixed,
      observed: true,
      scanHolds: false,
    }));
  }

  shape(frames: readonly TimeFrame[]): TestShape {
    const { logic, bits, pulses } = this.model;
    const [scanned, kept] = [new Set(this.scanned), new Set(this.kept)].map(
      (wanted) =>
        new Set([...bits.keys()].filter((state) => wanted.has(logic.bits[bits[state]].instance))),
    );
    const exclusive = this.conflicts.flatMap((others, clock) =>
      [...others]
        .filter((other) => other < clock)
        .map((other) => [pulses[clock], pulses[other]] as const),
    );
    return { frames, scanned, kept, exclusive };
  }
}
