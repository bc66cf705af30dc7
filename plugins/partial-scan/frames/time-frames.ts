/** Several cycles of a design as one combinational circuit, for test generation. */
import {
  AND,
  CircuitBuilder,
  evaluateCircuit,
  INPUT,
  INVERTED,
  OR,
  placeTargets,
  sourceOfLine,
  UNKNOWN,
  XOR,
} from "scanloom/sdk/circuit";
import type { CycleModel, PlacedFault, TestProblem } from "scanloom/sdk/circuit";
import { addToGroup } from "scanloom/sdk/math";
import { X } from "scanloom/sdk/netlist";
import { DftError } from "scanloom/sdk/plugin";

/** Unrolling takes time and memory in proportion to frames times gates. */
const MAXIMUM_FRAMES_TIMES_GATES = 5e8;

/** One clock of a test. */
export interface TimeFrame {
  /** The chains are unloaded and loaded before it. The first frame must have this. */
  readonly loads: boolean;
  /** The free ports take new values; otherwise they keep those of the frame before. */
  readonly newPorts: boolean;
  /** The input gates of the cycle model that are not free, with their values. */
  readonly fixed: ReadonlyMap<number, number>;
  /** Its outputs count, and what it captures if that is unloaded next. */
  readonly observed: boolean;
  /** The scan flip-flops keep their values: they hold, or dummy bits bring each when it is read. */
  readonly scanHolds: boolean;
}

/** What a test of some frames can do. States are positions in `CycleModel.states`. */
export interface TestShape {
  readonly frames: readonly TimeFrame[];
  readonly scanned: ReadonlySet<number>;
  /** The unscanned states that a load leaves as they are; the others become unknown. */
  readonly kept: ReadonlySet<number>;
  /** Pairs of pulse gates that may not be true together. */
  readonly exclusive: readonly (readonly [number, number])[];
}

/** By input gate of the cycle model: its position in a pattern, if the test depends on it. */
export interface FrameColumns {
  readonly ports: ReadonlyMap<number, number>;
  readonly loaded: ReadonlyMap<number, number>;
}

export interface FrameProblem {
  readonly problem: TestProblem;
  readonly targetClass: Int32Array;
  /** By output of the problem: the scanned states that capture it, and -1 for a port. */
  readonly receivers: readonly (readonly number[])[];
  readonly columns: readonly FrameColumns[];
  /** The faults that upset a value which the model takes as fixed: it may miss their tests. */
  readonly inexact: ReadonlySet<number>;
}

/**
 * Copies only the gates that an observed value depends on, and shares a copy between frames in
 * which its inputs are the same. That is the condensed model of Gupta's ACYST, and for a balanced
 * kernel under a held pattern it is the combinational equivalent. A fault sits on all copies.
 */
class FrameUnroller {
  readonly builder = new CircuitBuilder();
  readonly inputs: number[] = [];
  /** Each observed gate, with its receivers. */
  readonly outputs = new Map<number, number[]>();
  readonly forbidden: number[] = [];
  readonly columns: FrameColumns[] = [];
  /** The distinct copies of each gate of the cycle model. */
  readonly copies = new Map<number, number[]>();
  /** For each set of fixed inputs: the value that it gives every gate, or X. */
  readonly constants = new Map<TimeFrame["fixed"], Uint8Array>();
  private readonly stateOf: Map<number, number>;

  constructor(
    private readonly model: CycleModel,
    private readonly shape: TestShape,
    private readonly isSite: Uint8Array,
  ) {
    this.stateOf = new Map([...model.states].map((gate, state) => [gate, state]));
    const known = this.constants;
    const constants = shape.frames.map(({ fixed }) => {
      if (!known.has(fixed)) {
        const values = new Uint8Array(model.circuit.size).fill(X);
        for (const [gate, value] of fixed) values[gate] = value;
        evaluateCircuit(model.circuit, values);
        known.set(fixed, values);
      }
      return known.get(fixed)!;
    });
    const needed = this.markNeeded(constants);
    let previous = new Int32Array(0);
    let ports = new Map<number, number>();
    shape.frames.forEach((frame, time) => {
      if (frame.newPorts) ports = new Map();
      previous = this.copyFrame(time, constants[time], needed[time], previous, ports);
      for (const [gate, receiver] of this.observedAt(time))
        if (previous[gate] > this.builder.unknown)
          addToGroup(this.outputs, previous[gate], receiver);
      for (const pair of shape.exclusive)
        if (pair.every((gate) => constants[time][gate] === X))
          this.forbidden.push(this.builder.add(AND, [previous[pair[0]], previous[pair[1]]]));
    });
  }

  private observedAt(time: number): (readonly [gate: number, receiver: number])[] {
    const { frames, scanned } = this.shape;
    if (!frames[time].observed) return [];
    const unloaded = (frames[time + 1]?.loads ?? true) ? [...scanned] : [];
    return [
      ...[...this.model.outputs].map((gate) => [gate, -1] as const),
      ...unloaded.map((state) => [this.model.results[state], state] as const),
    ];
  }

  /** The gate of a frame whose value a state has in the next. */
  private carrierOf(time: number, state: number): number {
    const { frames, scanned } = this.shape;
    const holds = frames[time].scanHolds && scanned.has(state);
    return holds ? this.model.states[state] : this.model.results[state];
  }

  private isCarried(frame: TimeFrame, state: number): boolean {
    return !frame.loads || this.shape.kept.has(state);
  }

  private markNeeded(constants: readonly Uint8Array[]): Uint8Array[] {
    const { circuit, states, pulses } = this.model;
    const { size, faninStart, fanin } = circuit;
    const needed = constants.map(() => new Uint8Array(size));
    for (let time = needed.length - 1; time >= 0; time--) {
      const marks = needed[time];
      for (const [gate] of this.observedAt(time)) marks[gate] = 1;
      for (const gate of pulses) marks[gate] = 1;
      for (let gate = size - 1; gate >= 0; gate--) {
        if (!marks[gate] || constants[time][gate] !== X) continue;
        for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
          marks[fanin[edge]] = 1;
      }
      states.forEach((gate, state) => {
        if (time > 0 && marks[gate] && this.isCarried(this.shape.frames[time], state))
          needed[time - 1][this.carrierOf(time - 1, state)] = 1;
      });
    }
    return needed;
  }

  private copyFrame(
    time: number,
    constants: Uint8Array,
    needed: Uint8Array,
    previous: Int32Array,
    ports: Map<number, number>,
  ): Int32Array<ArrayBuffer> {
    const { builder, model } = this;
    const { size, kind, faninStart, fanin } = model.circuit;
    const frame = this.shape.frames[time];
    const loaded = new Map<number, number>();
    const choose = (gate: number, columns: Map<number, number>): number => {
      if (!columns.has(gate)) columns.set(gate, this.inputs.push(builder.add(INPUT, [])) - 1);
      return this.inputs[columns.get(gate)!];
    };
    const input = (gate: number): number => {
      const state = this.stateOf.get(gate);
      if (state === undefined) return choose(gate, ports);
      if (frame.loads && this.shape.scanned.has(state)) return choose(gate, loaded);
      const isKnown = time > 0 && this.isCarried(frame, state);
      return isKnown ? previous[this.carrierOf(time - 1, state)] : builder.unknown;
    };
    const copy = new Int32Array(size);
    for (let gate = 0; gate < size; gate++) {
      if (!needed[gate]) continue;
      if (constants[gate] !== X) copy[gate] = builder.constant(constants[gate]);
      else if (kind[gate] === UNKNOWN) copy[gate] = builder.unknown;
      else if (kind[gate] === INPUT && !this.isSite[gate]) copy[gate] = input(gate);
      else if (kind[gate] === INPUT) copy[gate] = this.gateFor(gate, AND, [input(gate)]);
      else {
        const inputs: number[] = [];
        for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
          inputs.push(copy[fanin[edge]]);
        copy[gate] = this.gateFor(gate, kind[gate], inputs);
      }
    }
    this.columns.push({ ports, loaded });
    return copy;
  }

  private gateFor(gate: number, kind: number, inputs: number[]): number {
    const { builder } = this;
    if (!this.isSite[gate]) {
      const idle = kind >= OR ? builder.zero : builder.one;
      const live = inputs.filter((input) => input !== idle);
      if (live.length === 1 && !(kind & INVERTED)) return live[0];
      const isUnknown = (input: number): boolean => input === builder.unknown;
      if (kind >= XOR ? live.some(isUnknown) : live.length > 0 && live.every(isUnknown))
        return builder.unknown;
    }
    const earlier = this.copies.get(gate) ?? [];
    const same = earlier.find((each) => builder.hasInputs(each, inputs));
    if (same !== undefined) return same;
    earlier.push(builder.add(kind, inputs));
    this.copies.set(gate, earlier);
    return earlier[earlier.length - 1];
  }
}

/** `faults` are classes of the model. One that no observed value depends on gets no target. */
export function unrollFrames(
  model: CycleModel,
  shape: TestShape,
  faults: readonly number[],
): FrameProblem {
  const { size } = model.circuit;
  const { slot, stuck } = model.faults.classes;
  if (shape.frames.length * size > MAXIMUM_FRAMES_TIMES_GATES) {
    throw new DftError("test-too-deep", {
      message: `a test of ${shape.frames.length} clocks through ${size} gates is too large to generate.`,
      hint: "Set a low `maxDepth`, so that more flip-flops are scanned, or lower `maxFrames`.",
    });
  }
  const sites = faults.map((fault) => model.copiesOf(fault));
  const isSite = new Uint8Array(size);
  for (const gate of sites.flat()) isSite[gate] = 1;
  const unroller = new FrameUnroller(model, shape, isSite);
  const { builder, forbidden } = unroller;
  const placed: PlacedFault[] = [];
  const inexact = new Set<number>();
  faults.forEach((faultClass, index) => {
    const line = { slot: slot[faultClass], stuck: stuck[faultClass] };
    const copies = sites[index].flatMap((gate) => unroller.copies.get(gate) ?? []);
    if (copies.length > 0) placed.push({ faultClass, copies, ...line, condition: -1 });
    for (const gate of sites[index]) {
      const source = sourceOfLine(model.circuit, gate, line.slot);
      for (const values of unroller.constants.values())
        if (values[gate] !== X && values[source] === (line.stuck ^ 1)) inexact.add(faultClass);
    }
  });
  const legal = forbidden.length > 0 ? builder.add(OR | INVERTED, forbidden) : -1;
  const unfaulted = {
    circuit: builder.finish(),
    inputs: Int32Array.from(unroller.inputs),
    outputs: Int32Array.from(unroller.outputs.keys()),
    legal,
  };
  const receivers = [...unroller.outputs.values()];
  return { ...placeTargets(unfaulted, placed), receivers, columns: unroller.columns, inexact };
}
