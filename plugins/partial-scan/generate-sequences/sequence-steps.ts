import { controlShiftsOf, flushStream } from "scanloom/sdk/atpg";
import { bitIndex, stateColumn, type CycleModel, type ProgramPins } from "scanloom/sdk/circuit";
import type { Random } from "scanloom/sdk/math";
import { invertIf, X } from "scanloom/sdk/netlist";
import { chainsOf, longestChain } from "scanloom/sdk/test";
import type {
  Architecture,
  Chain,
  Column,
  CycleStep,
  PartialScan,
  ProgramStep,
  ShiftStep,
} from "scanloom/sdk/test";
import type { FrameColumns, TestShape } from "../frames/time-frames.js";

/** A test: the values of a pattern, and where each frame finds its own. The rest is random. */
export interface Sequence {
  readonly shape: TestShape;
  readonly columns?: readonly FrameColumns[];
  readonly values?: Uint8Array;
}

/** Turns tests into program steps that ask the simulator for their expected values. */
export class SequenceSteps {
  readonly length: number;
  private readonly chains: readonly Chain[];
  private readonly pins: ProgramPins;
  /** By chain and position: the cycle model's input gate for that flip-flop. */
  private readonly gates: number[][];

  constructor(
    private readonly model: CycleModel,
    private readonly architecture: Architecture,
    private readonly partial: PartialScan,
    private readonly random: Random,
  ) {
    this.pins = model.pins;
    this.chains = chainsOf(architecture);
    this.length = longestChain(architecture);
    const gateOfBit = new Map([...model.bits].map((bit, state) => [bit, model.states[state]]));
    this.gates = this.chains.map(({ bits }) =>
      bits.map(({ instance, state }) => gateOfBit.get(bitIndex(model.logic, instance, state))!),
    );
  }

  /** It takes every scan cell through both values and tests its enable; the first load shifts it out. */
  chainTest(): ProgramStep[] {
    // Late free paths start to shift only when the rest of the chains is known.
    const passes = this.pins.protocol.steadyNets?.size ? 2 : 1;
    const flush = flushStream(passes * this.length);
    if (this.length === 0) return [];
    const controls = controlShiftsOf(this.model.logic.netlist, this.architecture).flatMap(
      ({ loads, held }) =>
        this.shift(loads).map((step) => ({
          ...step,
          inputs: this.pins.inputsWith(held, step.inputs),
        })),
    );
    return [this.pins.setup(), ...this.shift(this.chains.map(() => flush)), ...controls];
  }

  /** Brings out what the last of so many patterns left, or the chain test. */
  unload(patterns: number): ProgramStep[] {
    const zeros = this.chains.map(() => new Uint8Array(this.length));
    return this.shift(zeros, { unloadedPattern: patterns > 0 ? patterns - 1 : undefined });
  }

  /** What each value of a generated test stands for. A port or flip-flop may come once for each frame. */
  patternColumns(frames: readonly FrameColumns[]): Column[] {
    const { logic, inputs, drives, pulses, states, bits, pins } = this.model;
    const columnOf = new Map<number, Column>();
    pins.header.inputs.forEach((port, input) => {
      columnOf.set(inputs[input], { kind: "port", name: port, port });
      columnOf.set(drives[input], { kind: "drive", name: `${port}:drive`, port });
    });
    pins.header.clocks.forEach(({ port }, clock) =>
      columnOf.set(pulses[clock], { kind: "pulse", name: `${port}:pulse`, port }),
    );
    states.forEach((gate, state) => columnOf.set(gate, stateColumn(logic, bits[state])));
    const columns: Column[] = [];
    for (const { ports, loaded } of frames)
      for (const [gate, position] of [...ports, ...loaded]) columns[position] = columnOf.get(gate)!;
    return columns;
  }

  stepsOf({ shape, columns, values }: Sequence, pattern: number): ProgramStep[] {
    const steps: ProgramStep[] = [];
    let ports = new Map<number, number>();
    let streams: Uint8Array[] = [];
    shape.frames.forEach((frame, time) => {
      const planned = (gate: number, within?: ReadonlyMap<number, number>): number =>
        values?.[within?.get(gate) ?? -1] ?? this.random.below(2);
      const feeds = frame.scanHolds && this.partial.latency !== undefined;
      if (frame.loads) {
        streams = this.streamsOf((gate) => planned(gate, columns?.[time].loaded), feeds);
        const unloadedPattern = time > 0 ? pattern : pattern > 0 ? pattern - 1 : undefined;
        const loads = streams.map((stream) => stream.subarray(0, this.length));
        steps.push(...this.shift(loads, { loadedPattern: pattern, unloadedPattern }));
      }
      if (frame.newPorts) ports = new Map();
      const valueOf = (gate: number): number => {
        if (!ports.has(gate)) ports.set(gate, planned(gate, columns?.[time].ports));
        return frame.fixed.get(gate) ?? ports.get(gate)!;
      };
      const cycle = this.cycleOf(valueOf, frame.scanHolds ? [] : shape.exclusive, pattern);
      steps.push(feeds ? this.feeding(cycle, streams, this.length + time) : cycle);
    });
    return steps;
  }

  /** With dummy bits to feed, a flip-flop has its value as many clocks early as its latency. */
  private streamsOf(valueOf: (gate: number) => number, feeds: boolean): Uint8Array[] {
    const extra = feeds ? this.partial.depth : 0;
    return this.chains.map(({ bits }, chain) => {
      const stream = this.random.bits(this.length + extra);
      bits.forEach(({ instance, inverted }, position) => {
        const latency = extra > 0 ? (this.partial.latency!.get(instance) ?? extra) : 0;
        const value = invertIf(valueOf(this.gates[chain][position]), inverted);
        if (latency >= 0) stream[this.length + extra - latency - 1 - position] = value;
      });
      return stream;
    });
  }

  private cycleOf(
    valueOf: (gate: number) => number,
    mayRace: TestShape["exclusive"],
    pattern: number,
  ): CycleStep {
    const { model } = this;
    const { inputs } = this.pins.cycleWith(this.pins.protocol.constants);
    model.inputs.forEach((gate, input) => {
      if (gate >= 0 && inputs[input] < X) inputs[input] = valueOf(gate);
    });
    const pulsing = new Set([...model.pulses].filter(valueOf));
    // Of two clocks that chance pulses together and that may race, the later one stays idle.
    for (const [later, earlier] of mayRace) if (pulsing.has(earlier)) pulsing.delete(later);
    const pulses = Uint8Array.from(model.pulses, (gate) => Number(pulsing.has(gate)));
    const expected = this.pins.askingOutputs(inputs);
    return { kind: "cycle", purpose: "capture", repeat: 1, pattern, inputs, pulses, expected };
  }

  /** The cycle with the chains shifting on, each taking in bit `at` of its stream. */
  private feeding(cycle: CycleStep, streams: readonly Uint8Array[], at: number): CycleStep {
    const { chains, pins } = this;
    const inputs = pins.inputsWith(pins.protocol.scanEnables, cycle.inputs);
    chains.forEach(
      ({ scanIn }, chain) => (inputs[pins.inputIndex.get(scanIn)!] = streams[chain][at]),
    );
    return { ...cycle, inputs };
  }

  private shift(streams: readonly Uint8Array[], labels: Partial<ShiftStep> = {}): ShiftStep[] {
    const { chains, pins } = this;
    if (chains.length === 0) return [];
    const step = pins.askingShift(
      chains.map(({ scanIn }, chain) => [scanIn, streams[chain]]),
      chains.map(({ scanOut }) => scanOut),
    );
    return [{ ...step, ...labels }];
  }
}
