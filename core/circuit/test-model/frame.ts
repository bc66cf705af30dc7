import { ONE, X, ZERO } from "../../model/logic.js";
import { cellOf } from "../../model/netlist.js";
import { AND, markFanout, OR } from "../circuit.js";
import type { LogicModel, StoredBit } from "../logic-model.js";
import type { PadEnable } from "../outside-pads.js";
import type { Glitch } from "./domains.js";
import type { Phase, Unroller } from "./unroller.js";

/** What a tester cycle starts from, as gates of the unrolled circuit. */
export interface FrameInputs {
  /** By the logic model's input gate: the value of a port between pulses, or of a mode register. */
  readonly ports: ReadonlyMap<number, number>;
  /** As `outsidePads` gives them. */
  readonly pads?: ReadonlyMap<number, PadEnable>;
  /** The same for the clock ports, in the middle of the cycle's pulse. */
  readonly activeClocks: ReadonlyMap<number, number>;
  /** By index in `logic.bits`: the value of each flip-flop that is known. */
  readonly stored: ReadonlyMap<number, number>;
  /** The known flip-flops that load on the edge that ends a pulse. */
  readonly trailing: ReadonlySet<number>;
  /** Flip-flops whose data changes with a clock, each with a gate that is true when it races it. */
  readonly racing: ReadonlyMap<number, number>;
  /** Stored bits whose clock pin can glitch. */
  readonly glitches: ReadonlyMap<number, Glitch>;
  /** By clear or preset gate: a gate that is unknown when it can glitch, and 0 otherwise. */
  readonly hazards: ReadonlyMap<number, number>;
  /** Take flip-flops as pins: neither clocked nor reset. */
  readonly asPins: boolean;
}

type Needs = ReturnType<Phase["needs"]>;

/** One tester cycle, in the moments at which something is decided. */
export class Frame {
  /** Inputs are applied. Stored bits and clocks count as unknown, so only other ports surely reset. */
  private readonly resetting: Phase;
  /** All has settled, and the outputs are compared. */
  readonly settled: Phase;
  /** The clocks are active and no flip-flop has changed: this shows which ones are clocked. */
  private readonly pulsing: Phase;
  /** The flip-flops on the leading edge have changed, and those on the trailing edge sample. */
  private readonly midway: Phase;
  /** The same with each changed flip-flop unknown: what is known here holds whatever the delays. */
  private readonly changing: Phase;
  /** For each flip-flop whose result was asked for: the gate that is true if it is clocked. */
  readonly clocked = new Map<number, number>();
  private readonly results = new Map<number, number>();
  /** By gate of the logic model; left empty where no control can glitch. */
  private readonly followsClock: Uint8Array = new Uint8Array(0);

  constructor(
    private readonly logic: LogicModel,
    private readonly unroller: Unroller,
    private readonly inputs: FrameInputs,
  ) {
    const { builder } = unroller;
    if (inputs.hazards.size > 0) {
      const clocks = new Uint8Array(logic.circuit.size);
      for (const gate of inputs.activeClocks.keys()) clocks[gate] = 1;
      this.followsClock = markFanout(logic.circuit, clocks);
    }
    const at = (phase: Phase, gate: number): number => unroller.valueOf(phase, gate);
    const own = (value: number): number => builder.add(AND, [value]);
    const latchNeeds = (phase: Phase, bit: StoredBit): Needs => [
      [phase, bit.clock],
      [phase, bit.next],
      ...this.controlNeeds(bit),
    ];
    const latch = (phase: Phase, bit: StoredBit, held: number): number => {
      const [open, next] = [at(phase, bit.clock), at(phase, bit.next)];
      if (cellOf(logic.netlist, bit.instance).clockGate)
        return this.controlled(bit, builder.multiplex(open, held, next));
      // A latch that is held open keeps its gates, since a fault may close it.
      const halves = [builder.add(AND, [open, next]), builder.add(AND, [builder.not(open), held])];
      return this.controlled(bit, builder.add(OR, halves));
    };

    this.resetting = this.phase(
      new Map([...inputs.activeClocks.keys()].map((gate) => [gate, builder.unknown])),
      () => [],
      () => builder.unknown,
    );
    this.settled = this.phase(
      new Map(),
      (bit) => (bit.kind === "latch" ? latchNeeds(this.settled, bit) : this.controlNeeds(bit)),
      (bit, index) => {
        if (bit.kind === "latch") return own(latch(this.settled, bit, builder.unknown));
        if (inputs.glitches.get(index) === "idle") return this.controlled(bit, builder.unknown);
        const stored = inputs.stored.get(index) ?? builder.unknown;
        return inputs.asPins ? stored : this.controlled(bit, stored);
      },
    );
    this.pulsing = this.phase(
      inputs.activeClocks,
      (bit) => [
        [this.settled, bit.output],
        ...(bit.kind === "latch" ? [[this.pulsing, bit.clock] as const] : []),
      ],
      // A latch that was open keeps its value if it surely closes or stays open; any other is unknown.
      (bit) => {
        const held = at(this.settled, bit.output);
        if (bit.kind === "flip-flop") return held;
        if (builder.valueOf(at(this.settled, bit.clock)) !== ONE) return builder.unknown;
        const steady = builder.valueOf(held) !== X;
        return steady ? held : builder.dependingOn(held, at(this.pulsing, bit.clock));
      },
    );
    const afterLeadingEdge = (changed: (before: number, after: number) => number): Phase => {
      const phase: Phase = this.phase(
        inputs.activeClocks,
        (bit) => (bit.kind === "latch" ? latchNeeds(phase, bit) : []),
        (bit, index) => {
          if (bit.kind === "flip-flop" && !inputs.trailing.has(index))
            return changed(at(this.settled, bit.output), this.result(index));
          const held = inputs.glitches.has(index) ? builder.unknown : at(this.settled, bit.output);
          return bit.kind === "latch" ? latch(phase, bit, held) : held;
        },
      );
      return phase;
    };
    this.midway = afterLeadingEdge((_, after) => after);
    this.changing = afterLeadingEdge((before, after) =>
      builder.add(OR, [
        builder.add(AND, [before, after]),
        builder.add(AND, [builder.unknown, builder.add(OR, [before, after])]),
      ]),
    );
  }

  /**
   * What a flip-flop holds after the cycle. While the gate `settledOnly` is true, one that samples
   * a value that the leading edge can disturb is unknown.
   */
  result(index: number, settledOnly?: number): number {
    const { unroller, inputs } = this;
    const { builder } = unroller;
    const bit = this.logic.bits[index];
    if (inputs.asPins) return unroller.valueOf(this.settled, bit.next);
    if (!inputs.stored.has(index)) return builder.unknown;
    if (inputs.glitches.has(index)) return this.controlled(bit, builder.unknown);
    if (this.results.has(index)) return this.results.get(index)!;
    const trailing = inputs.trailing.has(index);
    const before = unroller.valueOf(this.settled, bit.clock);
    const during = unroller.valueOf(this.pulsing, bit.clock);
    const clocked = builder.add(
      AND,
      trailing ? [before, builder.not(during)] : [builder.not(before), during],
    );
    this.clocked.set(index, clocked);
    const sampled = (phase: Phase): number => unroller.valueOf(phase, bit.next);
    let next: number;
    if (!trailing) next = sampled(this.settled);
    else if (settledOnly === undefined) next = sampled(this.midway);
    else if (settledOnly === builder.one) next = sampled(this.changing);
    else next = builder.multiplex(settledOnly, sampled(this.midway), sampled(this.changing));
    next = builder.multiplex(inputs.racing.get(index) ?? builder.zero, next, builder.unknown);
    // A control that follows a clock changes with the edge that it would have to overrule.
    for (const control of [bit.clear, bit.preset]) {
      const hazard = inputs.hazards.get(control);
      if (hazard !== undefined && this.followsClock[control])
        next = builder.multiplex(hazard, next, builder.unknown);
    }
    const loaded = builder.multiplex(clocked, unroller.valueOf(this.settled, bit.output), next);
    // Simulation models differ in what they make of an unknown clock, even with equal data.
    const result = this.controlled(bit, builder.dependingOn(loaded, clocked));
    this.results.set(index, result);
    return result;
  }

  /** What the tester sees of an output's gate. The enable of a pad outside reaches no pin. */
  shown(gate: number): number {
    const { builder } = this.unroller;
    const { pads = new Map<number, PadEnable>() } = this.inputs;
    if ([...pads.values()].some((pad) => pad.gate === gate)) return builder.unknown;
    const [value, pad] = [this.unroller.valueOf(this.settled, gate), pads.get(gate)];
    return pad ? builder.multiplex(this.isOn(this.settled, pad), builder.unknown, value) : value;
  }

  private phase(
    clocks: ReadonlyMap<number, number>,
    needs: (bit: StoredBit) => Needs,
    value: (bit: StoredBit, index: number) => number,
  ): Phase {
    const { bits, bitOfGate } = this.logic;
    const { ports, pads } = this.inputs;
    const { builder } = this.unroller;
    const phase: Phase = {
      needs(gate) {
        if (pads?.has(gate)) return [[phase, pads.get(gate)!.gate]];
        return bitOfGate.has(gate) && !ports.has(gate) ? needs(bits[bitOfGate.get(gate)!]) : [];
      },
      input: (gate) => {
        const given = clocks.get(gate) ?? ports.get(gate);
        if (given === undefined) return value(bits[bitOfGate.get(gate)!], bitOfGate.get(gate)!);
        // A pad that drives hands the design its own output, or a fight with the tester.
        const pad = pads?.get(gate);
        return pad ? builder.multiplex(this.isOn(phase, pad), given, builder.unknown) : given;
      },
    };
    return phase;
  }

  private isOn(phase: Phase, { gate, level }: PadEnable): number {
    const value = this.unroller.valueOf(phase, gate);
    return level ? value : this.unroller.builder.not(value);
  }

  private controlNeeds({ clear, preset }: StoredBit): Needs {
    return [clear, preset].filter((gate) => gate >= 0).map((gate) => [this.resetting, gate]);
  }

  /** `value`, unless cleared or set. Both at once give X, since their release is a race. */
  private controlled(bit: StoredBit, value: number): number {
    const { builder } = this.unroller;
    const [clear, preset] = [bit.clear, bit.preset].map((gate) => {
      if (gate < 0) return builder.zero;
      const final = this.unroller.valueOf(this.resetting, gate);
      const hazard = this.inputs.hazards.get(gate);
      return hazard === undefined ? final : builder.add(OR, [final, hazard]);
    });
    const clears = builder.valueOf(clear) !== ZERO;
    const presets = builder.valueOf(preset) !== ZERO;
    const cleared = clears ? builder.add(AND, [value, builder.not(clear)]) : value;
    if (!presets) return cleared;
    const set = clears
      ? builder.add(AND, [preset, builder.add(OR, [builder.not(clear), builder.unknown])])
      : preset;
    return builder.add(OR, [cleared, set]);
  }
}
