import { buildCycleModel } from "../../circuit/cycle-model.js";
import type { CycleModel } from "../../circuit/cycle-model.js";
import { bitIndex } from "../../circuit/logic-model.js";
import type { TestModel } from "../../circuit/test-model/test-model.js";
import type { Random } from "../../math/random.js";
import { chainsOf } from "../../model/architecture.js";
import type { Architecture } from "../../model/architecture.js";
import { invertIf } from "../../model/logic.js";
import type { Bit } from "../../model/logic.js";
import { chainColumns } from "../../model/patterns.js";
import type { CycleStep, ShiftStep } from "../../model/program.js";
import { FLUSH, ScanSteps } from "./scan-program.js";

/** Ports at fixed levels, such as those that choose a mode. */
export type Held = readonly (readonly [port: string, level: Bit])[];

/** By port: a bit for each cycle of a shift. */
type Loads = Map<string, Uint8Array>;

/** Makes the steps of programs whose expected values the sequential simulator supplies. */
export class StepMaker {
  readonly pins: ScanSteps;
  readonly cycleModel: CycleModel;
  /** By state column of a pattern: its place in the simulator's state; -1 for other columns. */
  readonly placeOf: Int32Array;
  private readonly columns = new Map<Architecture, number[][]>();

  constructor(
    readonly model: TestModel,
    architecture: Architecture,
  ) {
    const { logic, inputs } = model;
    this.pins = new ScanSteps(logic.netlist, architecture, {
      launch: "none",
      inputs,
      outputs: [],
      patterns: [],
    });
    this.cycleModel = buildCycleModel(logic.netlist, architecture.protocol);
    const places = new Map([...this.cycleModel.bits].map((bit, place) => [bit, place]));
    this.placeOf = Int32Array.from(inputs, (column) =>
      column.kind === "state" ? places.get(bitIndex(logic, column.instance, column.state))! : -1,
    );
  }

  /** For each chain, the pattern column of each of its bits. */
  columnsOf(architecture: Architecture): number[][] {
    if (!this.columns.has(architecture))
      this.columns.set(architecture, chainColumns(architecture, this.model.inputs));
    return this.columns.get(architecture)!;
  }

  /** What gives the first `length` cells of the chains their values in `row`. */
  loadsOf(
    architecture: Architecture,
    row: Uint8Array,
    length: number,
    chains: Iterable<number> = architecture.outputs.keys(),
  ): Loads {
    const loads: Loads = new Map();
    for (const chain of chains) {
      const { scanIn, bits } = chainsOf(architecture)[chain];
      const columns = this.columnsOf(architecture)[chain];
      if (!loads.has(scanIn)) loads.set(scanIn, new Uint8Array(length));
      const values = loads.get(scanIn)!;
      for (let depth = 0; depth < Math.min(length, bits.length); depth++)
        values[length - 1 - depth] = invertIf(row[columns[depth]], bits[depth].inverted);
    }
    return loads;
  }

  /** `pattern` is the one that goes in, or would; it is left out in the chain test. */
  shift(loads: Loads, compared: Iterable<string>, held: Held, pattern?: number): ShiftStep {
    const { pins } = this;
    const step = pins.askingShift([...loads], compared);
    return {
      ...step,
      inputs: pins.inputsWith(held, step.inputs),
      loadedPattern: pattern,
      unloadedPattern: pattern ? pattern - 1 : undefined,
    };
  }

  capture(row: Uint8Array, held: Held, pattern: number): CycleStep {
    const { pins } = this;
    const [step] = pins.apply({ inputs: row, outputs: new Uint8Array(0) }, pattern);
    const expected = pins.askingOutputs(step.inputs);
    return { ...step, expected, inputs: pins.inputsWith(held, step.inputs) };
  }
}

/** Both values and both transitions, and then bits that no two delays of the stream have alike. */
export function flushBits(length: number, random: Random): Uint8Array {
  const bits = random.bits(Math.max(length, FLUSH.length)).slice();
  bits.set(FLUSH);
  return bits;
}
