import { chainsOf } from "../../model/architecture.js";
import type { Architecture } from "../../model/architecture.js";
import { invertIf, X, Z } from "../../model/logic.js";
import type { Bit } from "../../model/logic.js";
import { chainColumns } from "../../model/patterns.js";
import { stepLength } from "../../model/program.js";
import type { CycleStep, Program, ProgramStep, ShiftStep } from "../../model/program.js";
import { bitIndex } from "../circuit/logic-model.js";
import { FLUSH, ScanSteps } from "../program/scan-program.js";
import type { Random } from "../random.js";
import { buildCycleModel } from "../sequential/cycle-model.js";
import type { CycleModel } from "../sequential/cycle-model.js";
import { ASK, ProgramSimulator } from "../sequential/program-simulator.js";
import type { TestModel } from "../test-model/test-model.js";

/** Ports at fixed levels, such as those that choose a mode. */
export type Held = readonly (readonly [port: string, level: Bit])[];

/** By port: a bit for each cycle of a shift. */
export type Loads = Map<string, Uint8Array>;

/** Makes the steps of programs whose expected values the sequential simulator supplies. */
export class StepMaker {
  readonly pins: ScanSteps;

  readonly cycleModel: CycleModel;
  /** By state column of a pattern: its place in the simulator's state; -1 for other columns. */
  readonly placeOf: Int32Array;
  private readonly asked: Uint8Array;
  private readonly columns = new Map<Architecture, number[][]>();

  constructor(
    readonly model: TestModel,
    architecture: Architecture,
  ) {
    const { logic, inputs, outputs } = model;
    this.pins = new ScanSteps(logic.netlist, architecture, {
      launch: "none",
      inputs,
      outputs,
      patterns: [],
    });
    this.cycleModel = buildCycleModel(logic.netlist, architecture.protocol);
    const places = new Map([...this.cycleModel.bits].map((bit, place) => [bit, place]));
    this.placeOf = Int32Array.from(inputs, (column) =>
      column.kind === "state" ? places.get(bitIndex(logic, column.instance, column.state))! : -1,
    );
    this.asked = new Uint8Array(outputs.length).fill(ASK);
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
    const [{ length }] = loads.values();
    const step = pins.shiftStep(
      [...loads],
      [...new Set(compared)].map((port) => [port, new Uint8Array(length).fill(ASK)]),
    );
    return {
      ...step,
      inputs: pins.inputsWith(held, step.inputs),
      loadedPattern: pattern,
      unloadedPattern: pattern ? pattern - 1 : undefined,
    };
  }

  capture(row: Uint8Array, held: Held, pattern: number): CycleStep {
    const { pins } = this;
    const [step] = pins.apply({ inputs: row, outputs: this.asked }, pattern);
    // A pin that the tester drives is not compared.
    const expected = step.expected.map((value, output) => {
      const input = pins.inputIndex.get(pins.header.outputs[output]);
      return input === undefined || step.inputs[input] === Z ? value : X;
    });
    return { ...step, expected, inputs: pins.inputsWith(held, step.inputs) };
  }
}

/** Both values and both transitions, and then bits that no two delays of the stream have alike. */
export function flushBits(length: number, random: Random): Uint8Array {
  const bits = random.bits(Math.max(length, FLUSH.length)).slice();
  bits.set(FLUSH);
  return bits;
}

/** A program that is being written, with the faults that it has yet to detect. */
export class Draft {
  steps: ProgramStep[] = [];
  /** The patterns applied so far, in the columns of the test model. */
  rows: Uint8Array[] = [];
  cycles = 0;

  constructor(
    readonly maker: StepMaker,
    readonly simulator: ProgramSimulator,
  ) {}

  /** An empty program that follows these targets of the test model. */
  static following(maker: StepMaker, targets: Int32Array): Draft {
    const classes = targets.map((target) => maker.model.targetClass[target]).sort();
    return new Draft(maker, new ProgramSimulator(maker.cycleModel, classes));
  }

  /** A draft that goes on from here, and leaves this one as it is. */
  fork(): Draft {
    const { steps, rows, cycles } = this;
    const copy = new Draft(this.maker, this.simulator.fork());
    return Object.assign(copy, { steps: steps.slice(), rows: rows.slice(), cycles });
  }

  /** Returns the classes of the faults that the steps detect. */
  append(steps: readonly ProgramStep[], row?: Uint8Array): number[] {
    const answered = this.simulator.run(steps);
    for (const step of answered.steps) {
      this.steps.push(step);
      this.cycles += stepLength(step);
    }
    if (row) this.rows.push(row);
    return answered.detections.map(({ faultClass }) => faultClass);
  }

  /** The fault-free state, in the columns of a pattern; the other columns are X. */
  contents(): Uint8Array {
    const state = this.simulator.state();
    return Uint8Array.from(this.maker.placeOf, (place) => (place < 0 ? X : state[place]));
  }

  program(): Program {
    return { ...this.maker.pins.header, steps: this.steps };
  }
}
