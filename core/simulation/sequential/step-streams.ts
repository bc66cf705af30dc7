import { ASK } from "../../circuit/program-pins.js";
import { X } from "../../model/logic.js";
import type { ProgramStep } from "../../model/program.js";

/** What changes and what is compared in the cycles of a step, laid out for the kernel's `runCycles`. */
export class StepStreams {
  readonly loads: number;
  readonly checks: number;
  /** Three words for each load and then each check: its pin, where its values start in `values`, and how far apart they are. */
  readonly table: Int32Array;
  readonly values: Uint8Array;
  private readonly unloads: readonly Uint8Array[];

  constructor(readonly step: ProgramStep) {
    const { loads, unloads } = step.kind === "shift" ? step : { loads: [], unloads: [] };
    const streamed = new Set(unloads.map(({ pin }) => pin));
    const length = step.kind === "shift" ? step.length : 0;
    const streams = [...loads, ...unloads];
    const steadyStart = streams.length * length;
    const table: number[] = [];
    this.values = new Uint8Array(steadyStart + step.expected.length);
    streams.forEach(({ pin, values }, index) => {
      table.push(pin, index * length, 1);
      this.values.set(values.subarray(0, length), index * length);
    });
    this.values.set(step.expected, steadyStart);
    step.expected.forEach((value, pin) => {
      if (value !== X && !streamed.has(pin)) table.push(pin, steadyStart + pin, 0);
    });
    this.table = Int32Array.from(table);
    this.loads = loads.length;
    this.checks = table.length / 3 - loads.length;
    this.unloads = unloads.map((_, index) =>
      this.values.subarray((loads.length + index) * length, (loads.length + index + 1) * length),
    );
    if (step.expected.includes(ASK) && (step.kind === "shift" ? length : step.repeat) > 1)
      throw new Error("Only a single cycle or a stream can ask for its expected values.");
  }

  /** The step with the answers that have been written into `values`. */
  answered(): ProgramStep {
    const { step, values } = this;
    const expected = step.expected.includes(ASK)
      ? values.slice(values.length - step.expected.length)
      : step.expected;
    if (step.kind === "cycle") return { ...step, expected };
    const unloads = step.unloads.map(({ pin, values: given }, index) => ({
      pin,
      values: given.includes(ASK) ? this.unloads[index].slice() : given,
    }));
    return { ...step, expected, unloads };
  }
}
