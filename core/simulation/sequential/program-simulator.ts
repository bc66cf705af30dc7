import type { CycleModel } from "../../circuit/cycle-model.js";
import { ASK } from "../../circuit/program-pins.js";
import { countBits } from "../../math/bits.js";
import { sumOf } from "../../math/sums.js";
import { ONE, X, ZERO, type Bit } from "../../model/logic.js";
import { cycleCount, expandProgram, stepLength } from "../../model/program.js";
import type { ExpandedCycle, Program, ProgramStep } from "../../model/program.js";
import type { ProgressReporter } from "../../resources.js";
import { compile, LANES, type Code } from "./compile.js";
import { CycleModes, type CycleMode } from "./cycle-modes.js";
import { LANE_WORDS, LaneMachine, SLOT_WORDS } from "./lane-machine.js";

/** In operations of the kernel: the cost of a cycle beside its own, and of a new group for each gate and each state. */
const CYCLE_COST = 50;
const PACKING_COST = { gate: 25, state: 250 };
const MAXIMUM_CODES = 16;

export interface Detection {
  readonly faultClass: number;
  /** The position among the steps that were run, and the cycle in that step. */
  readonly step: number;
  readonly offset: number;
}

/** Up to 256 faults, one a lane. Only `codes` changes, so that simulators can share a group. */
interface Group {
  readonly faults: Int32Array;
  readonly codes: Map<CycleMode, Code>;
  readonly undetected: Int32Array;
  readonly state: Int32Array;
}

function hasLane(words: Int32Array, first: number, lane: number): number {
  return (words[first + (lane >> 5)] >> lane) & 1;
}

function detectedShare({ faults, undetected }: Group): number {
  return 1 - undetected.reduce((count, lanes) => count + countBits(lanes), 0) / faults.length;
}

function valuesIn({ state }: Group, lane: number): Uint8Array {
  return new Uint8Array(state.length / SLOT_WORDS - 1).map((_, bit) => {
    if (hasLane(state, bit * SLOT_WORDS, lane)) return ONE;
    return hasLane(state, bit * SLOT_WORDS + LANE_WORDS, lane) ? ZERO : X;
  });
}

/** A copy of the step in which answers can be written. */
function writable(step: ProgramStep): ProgramStep {
  if (stepLength(step) > 1 && step.expected.includes(ASK))
    throw new Error("Only a single cycle or a stream can ask for its expected values.");
  const copy = (values: Uint8Array): Uint8Array => (values.includes(ASK) ? values.slice() : values);
  const expected = copy(step.expected);
  if (step.kind === "cycle") return { ...step, expected };
  const unloads = step.unloads.map(({ pin, values }) => ({ pin, values: copy(values) }));
  return { ...step, expected, unloads };
}

/**
 * Simulates faults through a program, cycle by cycle from an unknown state, and drops each
 * at its first definite wrong value. Every fault has a lane of its own. The design is compiled for
 * each mode with its constants folded away, so a shift costs one copy a flip-flop.
 */
export class ProgramSimulator {
  private good: Group;
  private groups: Group[];
  /** The operations that packing the faults anew would have spared by now. It is done once that pays. */
  private waste = 0;
  /** Set once the fault-free design has not surely given a value that a step expects. */
  hasMismatch = false;
  /** The number of faults not detected so far. */
  remaining: number;

  /** `faults` are classes of `model.faults`. The last two parameters are for `fork`. */
  constructor(
    readonly model: CycleModel,
    faults: ArrayLike<number> = [],
    private readonly machine = new LaneMachine(model),
    private readonly modes = new CycleModes(model),
  ) {
    this.good = this.newGroup(new Int32Array(0));
    this.groups = this.groupsOf(Int32Array.from(faults));
    this.remaining = faults.length;
  }

  /** A simulator that goes on from the present state, and leaves this one as it is. It is cheap. */
  fork(): ProgramSimulator {
    const { good, groups, waste, remaining } = this;
    const copy = new ProgramSimulator(this.model, [], this.machine, this.modes);
    return Object.assign(copy, { good, groups, waste, remaining });
  }

  /** A simulator of other faults from an unknown state, which shares this one's modes. */
  restart(faults: ArrayLike<number>): ProgramSimulator {
    return new ProgramSimulator(this.model, faults, this.machine, this.modes);
  }

  /** Gives every flip-flop of the faulty designs a value. */
  powerUp(value: Bit): void {
    this.groups = this.groups.map((group) => {
      const state = new Int32Array(group.state.length);
      for (let bit = 0; bit < this.model.states.length; bit++) {
        const first = bit * SLOT_WORDS + (value === ONE ? 0 : LANE_WORDS);
        state.fill(-1, first, first + LANE_WORDS);
      }
      return { ...group, state };
    });
  }

  /** Runs further steps. Returns them with every `ASK` answered, and the faults they detect. */
  run(given: readonly ProgramStep[]): { steps: ProgramStep[]; detections: Detection[] } {
    const steps = given.map(writable);
    const modes = steps.map((step) => this.modes.modeOf(step));
    const detections: Detection[] = [];
    this.good = this.runGroup(this.good, steps, modes);
    this.groups = this.groups
      .map((group) => this.runGroup(group, steps, modes, detections))
      .filter(({ undetected }) => undetected.some((lanes) => lanes !== 0));
    this.remaining -= detections.length;
    this.repackIfWorthwhile(steps, modes);
    return { steps, detections };
  }

  /** What the flip-flops of `model.bits` hold without a fault. */
  state(): Uint8Array {
    return valuesIn(this.good, 0);
  }

  undetected(): number[] {
    return this.lanes().map(({ group, lane }) => group.faults[lane]);
  }

  /** By undetected fault that has any: the positions in `model.bits` that surely hold a wrong value. */
  errors(): Map<number, number[]> {
    const good = this.state();
    const errors = new Map<number, number[]>();
    for (const { faults, undetected, state } of this.groups) {
      good.forEach((value, bit) => {
        for (let word = 0; value !== X && word < LANE_WORDS; word++) {
          let lanes = undetected[word] & state[bit * SLOT_WORDS + value * LANE_WORDS + word];
          for (; lanes !== 0; lanes &= lanes - 1) {
            const fault = faults[32 * word + 31 - Math.clz32(lanes & -lanes)];
            if (!errors.has(fault)) errors.set(fault, []);
            errors.get(fault)!.push(bit);
          }
        }
      });
    }
    return errors;
  }

  /** Without `detections`, the group is the fault-free one and answers what the steps ask. */
  private runGroup(
    group: Group,
    steps: readonly ProgramStep[],
    modes: readonly CycleMode[],
    detections?: Detection[],
  ): Group {
    const { machine } = this;
    const undetected = group.undetected.slice();
    const reported = undetected.slice();
    let failed = false;
    const check = (output: number, values: Uint8Array, at: number): void => {
      if (values[at] === ASK) values[at] = machine.output(output);
      else if (values[at] === X) return;
      else if (!detections) this.hasMismatch ||= machine.output(output) !== values[at];
      else if (machine.dropFailing(output, values[at], undetected)) failed = true;
    };
    machine.state.set(group.state);
    for (const [index, step] of steps.entries()) {
      const { loads, unloads } = step.kind === "shift" ? step : { loads: [], unloads: [] };
      const steady = [...step.expected.keys()].filter(
        (output) => step.expected[output] !== X && !unloads.some(({ pin }) => pin === output),
      );
      const code = this.codeOf(group, modes[index]);
      const length = stepLength(step);
      const leanCycles = code.lean ? length - code.lean.settling : 0;
      machine.apply(step);
      for (let offset = 0; offset < length; offset++) {
        machine.use(offset < leanCycles ? code.lean!.code : code);
        for (const { pin, values } of loads) machine.setInput(pin, values[offset]);
        machine.settle();
        for (const output of steady) check(output, step.expected, output);
        for (const { pin, values } of unloads) check(pin, values, offset);
        machine.pulse();
        if (!failed) continue;
        failed = false;
        group.faults.forEach((faultClass, lane) => {
          if (hasLane(reported, 0, lane) > hasLane(undetected, 0, lane))
            detections!.push({ faultClass, step: index, offset });
        });
        reported.set(undetected);
        if (undetected.every((lanes) => lanes === 0)) return { ...group, undetected };
      }
    }
    return { ...group, undetected, state: machine.state.slice() };
  }

  private codeOf({ codes, faults }: Group, mode: CycleMode): Code {
    if (!codes.has(mode)) {
      if (codes.size >= MAXIMUM_CODES) codes.delete(codes.keys().next().value!);
      codes.set(mode, compile(this.model, this.machine.slots, mode, faults));
    }
    return codes.get(mode)!;
  }

  private newGroup(faults: Int32Array): Group {
    const undetected = new Int32Array(LANE_WORDS);
    faults.forEach((_, lane) => (undetected[lane >> 5] |= 1 << lane));
    const state = new Int32Array((this.model.states.length + 1) * SLOT_WORDS);
    return { faults, codes: new Map(), undetected, state };
  }

  private groupsOf(faults: Int32Array): Group[] {
    return Array.from({ length: Math.ceil(faults.length / LANES) }, (_, index) =>
      this.newGroup(faults.subarray(index * LANES, (index + 1) * LANES)),
    );
  }

  private lanes(): { group: Group; lane: number }[] {
    return this.groups.flatMap((group) =>
      [...group.faults.keys()]
        .filter((lane) => hasLane(group.undetected, 0, lane))
        .map((lane) => ({ group, lane })),
    );
  }

  private repackIfWorthwhile(steps: readonly ProgramStep[], modes: readonly CycleMode[]): void {
    const { circuit, states } = this.model;
    const needed = Math.ceil(this.remaining / LANES);
    const spare = this.groups.length - needed;
    steps.forEach((step, index) => {
      const lengthOf = (group: Group): number =>
        this.codeOf(group, modes[index]).operations.length / 3;
      const plain = lengthOf(this.good);
      const forDetected = sumOf(
        this.groups,
        (group) => (lengthOf(group) - plain) * detectedShare(group),
      );
      const cycle = spare * (CYCLE_COST + plain) + forDetected;
      this.waste += spare * states.length + cycle * stepLength(step);
    });
    const cost = PACKING_COST.gate * circuit.size + PACKING_COST.state * states.length;
    if (this.waste <= needed * cost) return;
    const lanes = this.lanes();
    this.groups = this.groupsOf(Int32Array.from(lanes, ({ group, lane }) => group.faults[lane]));
    this.waste = 0;
    lanes.forEach(({ group, lane }, index) => {
      const { state } = this.groups[Math.floor(index / LANES)];
      const word = (index % LANES) >> 5;
      for (let half = 0; half < state.length; half += LANE_WORDS)
        state[half + word] |= hasLane(group.state, half, lane) << index;
    });
  }
}

/** Flip-flops times cycles: of a longer program only the start is simulated. */
const MAXIMUM_TOGGLE_WORK = 2e9;

/**
 * The mean number of flip-flops that change from one known value to the other in a cycle. `watch`
 * is told that number for each cycle that is simulated.
 */
export async function togglesPerCycle(
  model: CycleModel,
  program: Program,
  progress: ProgressReporter,
  watch?: (toggles: number, cycle: ExpandedCycle) => void,
): Promise<number> {
  const machine = new LaneMachine(model);
  const modes = new CycleModes(model);
  const codes = new Map<CycleMode, Code>();
  // Bit 0 is set for a sure 1, and bit 1 for a sure 0.
  const before = new Uint8Array(model.states.length);
  const total = Math.min(cycleCount(program), Math.ceil(MAXIMUM_TOGGLE_WORK / before.length));
  let [toggles, done] = [0, 0];
  for (const cycle of expandProgram(program)) {
    if (done === total) break;
    if (cycle.offset === 0) {
      const mode = modes.modeOf(cycle.step);
      if (!codes.has(mode))
        codes.set(
          mode,
          compile(model, machine.slots, { ...mode, isLong: false }, new Int32Array(0)),
        );
      machine.use(codes.get(mode)!);
    }
    machine.apply(cycle);
    machine.settle();
    machine.pulse();
    const { state } = machine;
    const earlier = toggles;
    for (let bit = 0; bit < before.length; bit++) {
      const now = (state[bit * SLOT_WORDS] & 1) | ((state[bit * SLOT_WORDS + LANE_WORDS] & 1) << 1);
      if ((now ^ before[bit]) === 3) toggles++;
      before[bit] = now;
    }
    watch?.(toggles - earlier, cycle);
    await progress(++done, total, "cycles");
  }
  return total && toggles / total;
}
