/** Reads a pattern from the cycles that another tool's program has between two shifts. */
import { heldInCapture, heldInShift, type TestModel } from "scanloom/sdk/circuit";
import { invertIf, X, Z, type Bit } from "scanloom/sdk/netlist";
import { chainColumns, chainsOf, longestChain } from "scanloom/sdk/test";
import type {
  Architecture,
  Cycle,
  CycleStep,
  Pattern,
  Program,
  ShiftStep,
} from "scanloom/sdk/test";

/** The cycles between two shifts, with the state before them and the shift after. */
export interface Application {
  /** By flip-flop, in the order of a test model's columns. */
  readonly state: Uint8Array;
  /** The length of the load. */
  readonly shifts: number;
  /** A step that repeats is listed once for each cycle. */
  readonly cycles: CycleStep[];
  unload?: ShiftStep;
}

export class ApplicationReader {
  private readonly unloadColumns: number[][];
  /** The place of each port in the program's lists. */
  private readonly pins: Record<"inputs" | "clocks" | "outputs", Map<string, number>>;
  /** The clocks that the model lets a pattern leave still. */
  private readonly optionalClocks: Set<string>;

  /** `trusted` gives what a cycle expects, without the values that are ignored. */
  constructor(
    private readonly model: TestModel,
    private readonly architecture: Architecture,
    private readonly program: Program,
    private readonly trusted: (step: CycleStep) => Uint8Array,
  ) {
    const places = (ports: readonly string[]): Map<string, number> =>
      new Map(ports.map((port, pin) => [port, pin]));
    this.unloadColumns = chainColumns(architecture, model.outputs);
    this.pins = {
      inputs: places(program.inputs),
      clocks: places(program.clocks.map(({ port }) => port)),
      outputs: places(program.outputs),
    };
    this.optionalClocks = new Set(
      model.inputs.flatMap((column) => (column.kind === "pulse" ? column.port : [])),
    );
  }

  /**
   * The pattern compares what the program compares. One that the test model cannot express, such
   * as a capture with several pulses, compares nothing: only the program says what it detects.
   */
  patternOf({ state, shifts, cycles, unload }: Application): Pattern {
    const { model, program, architecture } = this;
    const { protocol } = architecture;
    const pulsing = cycles.filter((step) => step.pulses.includes(1));
    const first = pulsing[0] ?? cycles.find((step) => step.purpose !== "setup")!;
    const last =
      pulsing.at(-1) ??
      cycles.findLast((step) => step.inputs.every((value, pin) => value === first.inputs[pin]))!;
    const pulsed = (port: string): boolean => this.isPulsed(last, port);
    let flipFlop = 0;
    const inputs = Uint8Array.from(model.inputs, (column) => {
      if (column.kind === "state") return state[flipFlop++];
      if (column.kind === "pulse") return Number(pulsed(column.port));
      const level = this.levelOf(last, column.port);
      return column.kind === "drive" ? Number(level !== Z) : level & 1;
    });
    const outputs = new Uint8Array(model.outputs.length).fill(X);

    const shiftsFirst = model.launch === "shift" && first !== last;
    const isSteady = (step: Cycle): boolean =>
      step.inputs.every(
        (value, pin) =>
          value === last.inputs[pin] ||
          (shiftsFirst && protocol.scanEnables.has(program.inputs[pin])),
      );
    const tested = new Set(cycles.slice(0, cycles.indexOf(last) + 1).filter(isSteady));
    // Any other cycle must leave the flip-flops alone.
    const steady = cycles.every(
      (step) => tested.has(step) || (!step.pulses.includes(1) && this.holds(step, protocol.resets)),
    );
    const launches =
      model.launch === "none"
        ? pulsing.length <= 1
        : pulsing.length === 2 &&
          this.holds(first, shiftsFirst ? heldInShift(protocol) : heldInCapture(protocol));
    const samePulses =
      model.launch !== "capture" ||
      first.pulses.every((pulse, clock) => pulse === last.pulses[clock]);
    const ownClocks = program.clocks.every(
      ({ port }) => !pulsed(port) || protocol.clocks.some((clock) => clock.port === port),
    );
    const unloadsChains = (unload?.unloads ?? []).every(({ pin }) =>
      architecture.outputs.some(({ port }) => port === program.outputs[pin]),
    );
    if (
      shifts < longestChain(architecture) ||
      !unloadsChains ||
      state.includes(X) ||
      !steady ||
      !launches ||
      !samePulses ||
      !ownClocks ||
      !this.holds(last, heldInCapture(protocol))
    ) {
      return { inputs: inputs.map((value) => value & 1), outputs };
    }

    for (const step of model.launch === "none" ? tested : [last]) {
      const expected = this.trusted(step);
      model.outputs.forEach((column, index) => {
        if (column.kind === "port")
          outputs[index] = Math.min(outputs[index], expected[this.pins.outputs.get(column.port)!]);
      });
    }
    chainsOf(architecture).forEach(({ bits, scanOut, inverted }, chain) => {
      const values = unload?.unloads.find(({ pin }) => program.outputs[pin] === scanOut)?.values;
      bits.forEach((cell, position) => {
        const modelled = pulsed(cell.clock) || this.optionalClocks.has(cell.clock);
        const value = (modelled ? values?.[bits.length - 1 - position] : undefined) ?? X;
        outputs[this.unloadColumns[chain][position]] = invertIf(value, cell.inverted !== inverted);
      });
    });
    return { inputs, outputs };
  }

  private isPulsed({ pulses }: Cycle, port: string): boolean {
    return pulses[this.pins.clocks.get(port) ?? -1] === 1;
  }

  /** STIL often gives a reset a pulse waveform too. Between pulses, such a port is at its idle level. */
  private levelOf({ inputs }: Cycle, port: string): number {
    const clock = this.pins.clocks.get(port);
    return clock === undefined
      ? inputs[this.pins.inputs.get(port)!]
      : this.program.clocks[clock].idle;
  }

  private holds(cycle: Cycle, held: ReadonlyMap<string, Bit>): boolean {
    return [...held].every(
      ([port, level]) => this.levelOf(cycle, port) === level && !this.isPulsed(cycle, port),
    );
  }
}
