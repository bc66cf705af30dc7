import type { CycleModel } from "../../circuit/cycle-model.js";
import { ONE, X, Z, ZERO } from "../../model/logic.js";
import type { Cycle } from "../../model/program.js";
import { newKernel, PAGE_BYTES } from "../kernel.js";
import { FIRST_MASK_SLOT, FIRST_STATE_SLOT, LANES, SLOT_BYTES, slotMapOf } from "./compile.js";
import type { Code, SlotMap } from "./compile.js";

export const SLOT_WORDS = SLOT_BYTES / 4;
export const LANE_WORDS = LANES / 32;

interface Kernel {
  readonly memory: WebAssembly.Memory;
  runOperations(first: number, end: number): void;
  moveLines(first: number, end: number, rings: number, cycles: number, leaves: boolean): void;
  advanceLines(first: number, end: number, rings: number, cycle: number): void;
}

/** Runs compiled cycles on 256 copies of a design at once, in the WebAssembly kernel. */
export class LaneMachine {
  readonly slots: SlotMap;
  private readonly kernel = newKernel() as unknown as Kernel;
  private words = new Int32Array(0);
  private code?: Code;
  /** Where the code's delay lines and their rings lie, and the cycles for which they have run; -1 while they rest. */
  private lines = { first: 0, end: 0, rings: 0, cycles: -1 };
  private readonly inputSlots: Int32Array;
  private readonly driveSlots: Int32Array;
  private readonly pulseSlots: Int32Array;

  constructor(private readonly model: CycleModel) {
    this.slots = slotMapOf(model);
    const slotOf = (gate: number): number => this.slots.slotOfGate.get(gate) ?? -1;
    this.inputSlots = model.inputs.map(slotOf);
    this.driveSlots = model.drives.map(slotOf);
    this.pulseSlots = model.pulses.map(slotOf);
    this.reserve(this.slots.count * SLOT_BYTES);
    this.fill(0, ONE);
    for (let lane = 0; lane < LANES; lane++) {
      const word = (FIRST_MASK_SLOT + lane) * SLOT_WORDS + (lane >> 5);
      this.fill(FIRST_MASK_SLOT + lane, ONE);
      this.words[word] = ~(1 << lane);
      this.words[word + LANE_WORDS] = 1 << lane;
    }
  }

  /** For each state, the lanes where it is surely 1 and then those where it is surely 0. */
  get state(): Int32Array {
    this.restLines();
    const first = FIRST_STATE_SLOT * SLOT_WORDS;
    return this.words.subarray(first, first + (this.model.states.length + 1) * SLOT_WORDS);
  }

  use(code: Code): void {
    if (code === this.code) return;
    this.restLines();
    this.code = code;
    const first = code.slots * SLOT_BYTES + code.operations.byteLength;
    const end = first + code.lines.byteLength;
    const rings = Math.ceil(end / SLOT_BYTES) * SLOT_BYTES;
    this.lines = { first, end, rings, cycles: -1 };
    this.reserve(rings + code.lines.length * SLOT_BYTES);
    this.words.set(code.operations, code.slots * SLOT_WORDS);
    this.words.set(code.lines, first / 4);
  }

  apply({ inputs, pulses }: Cycle): void {
    for (let input = 0; input < inputs.length; input++) this.setInput(input, inputs[input]);
    for (let clock = 0; clock < pulses.length; clock++)
      this.fill(this.pulseSlots[clock], pulses[clock]);
  }

  setInput(input: number, value: number): void {
    if (this.inputSlots[input] >= 0) this.fill(this.inputSlots[input], value);
    if (this.driveSlots[input] >= 0)
      this.fill(this.driveSlots[input], value === X ? X : Number(value !== Z));
  }

  settle(): void {
    const { slots, logicWords } = this.code!;
    this.kernel.runOperations(slots * SLOT_BYTES, slots * SLOT_BYTES + 4 * logicWords);
  }

  pulse(): void {
    const { slots, logicWords, operations } = this.code!;
    const first = slots * SLOT_BYTES;
    const { kernel, lines } = this;
    const hasLines = lines.end > lines.first;
    if (hasLines && lines.cycles < 0)
      kernel.moveLines(lines.first, lines.end, lines.rings, (lines.cycles = 0), false);
    kernel.runOperations(first + 4 * logicWords, first + operations.byteLength);
    if (hasLines) kernel.advanceLines(lines.first, lines.end, lines.rings, lines.cycles++);
  }

  /** An output's value in the first lane. */
  output(output: number): number {
    const word = this.code!.outputs[output] >> 2;
    return this.words[word] & 1 ? ONE : this.words[word ^ LANE_WORDS] & 1 ? ZERO : X;
  }

  /** Takes out of `lanes` those in which an output is surely not `expected`; true if there were any. */
  dropFailing(output: number, expected: number, lanes: Int32Array): boolean {
    const first = (this.code!.outputs[output] >> 2) ^ (expected * LANE_WORDS);
    let failing = 0;
    for (let word = 0; word < LANE_WORDS; word++) {
      failing |= lanes[word] & this.words[first + word];
      lanes[word] &= ~this.words[first + word];
    }
    return failing !== 0;
  }

  private restLines(): void {
    const { first, end, rings, cycles } = this.lines;
    if (cycles >= 0) this.kernel.moveLines(first, end, rings, cycles, true);
    this.lines.cycles = -1;
  }

  private fill(slot: number, value: number): void {
    const { words } = this;
    const [one, zero] = [-Number(value === ONE), -Number(value === ZERO)];
    for (let word = slot * SLOT_WORDS, end = word + LANE_WORDS; word < end; word++) {
      words[word] = one;
      words[word + LANE_WORDS] = zero;
    }
  }

  private reserve(bytes: number): void {
    if (bytes <= this.words.byteLength) return;
    const { memory } = this.kernel;
    memory.grow(Math.max(0, Math.ceil((bytes - memory.buffer.byteLength) / PAGE_BYTES)));
    this.words = new Int32Array(memory.buffer);
  }
}
