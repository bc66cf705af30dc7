import type { CycleModel } from "../../circuit/cycle-model.js";
import { ONE } from "../../model/logic.js";
import { newKernel, PAGE_BYTES } from "../kernel.js";
import { FIRST_MASK_SLOT, FIRST_STATE_SLOT, LANES, SLOT_BYTES, slotMapOf } from "./compile.js";
import type { Code, SlotMap } from "./compile.js";
import type { StepStreams } from "./step-streams.js";

export const SLOT_WORDS = SLOT_BYTES / 4;
export const LANE_WORDS = LANES / 32;

type Region =
  "logic" | "moves" | "lines" | "outputs" | "inputs" | "rings" | "lanes" | "table" | "values";

/** `../assembly/cycle-kernel.ts` says what each does. */
interface Kernel extends Record<`${Region}At` | "hasMismatch" | "hasFailure", WebAssembly.Global> {
  readonly memory: WebAssembly.Memory;
  fillSlot(address: number, value: number): void;
  setInputs(values: number, count: number): void;
  moveLines(first: number, end: number, rings: number, cycles: number, leaves: boolean): void;
  runCycles(loads: number, checks: number, first: number, end: number, age: number): number;
  countToggles(states: number, count: number, before: number): number;
}

/** Runs compiled cycles on 256 copies of a design at once, in the WebAssembly kernel. */
export class LaneMachine {
  readonly slots: SlotMap;
  private readonly kernel = newKernel() as unknown as Kernel;
  private words = new Int32Array(0);
  private bytes = new Uint8Array(0);
  private code?: Code;
  /** Where the code's delay lines and their rings lie, and the cycles for which they have run; -1 while they rest. */
  private lines = { first: 0, end: 0, rings: 0, cycles: -1 };
  /** Where the memory that the code needs ends. */
  private codeEnd = 0;
  private readonly inputAddresses: Int32Array;
  private readonly pulseAddresses: Int32Array;

  constructor(private readonly model: CycleModel) {
    this.slots = slotMapOf(model);
    const addressOf = (gate: number): number =>
      gate < 0 ? 0 : this.slots.slotOfGate.get(gate)! * SLOT_BYTES;
    this.inputAddresses = new Int32Array(2 * model.inputs.length).map((_, at) =>
      addressOf((at & 1 ? model.drives : model.inputs)[at >> 1]),
    );
    this.pulseAddresses = model.pulses.map(addressOf);
    this.reserve(this.slots.count * SLOT_BYTES);
    this.words.fill(-1, 0, LANE_WORDS);
    for (let lane = 0; lane < LANES; lane++) {
      const word = (FIRST_MASK_SLOT + lane) * SLOT_WORDS + (lane >> 5);
      this.kernel.fillSlot((FIRST_MASK_SLOT + lane) * SLOT_BYTES, ONE);
      this.words[word] = ~(1 << lane);
      this.words[word + LANE_WORDS] = 1 << lane;
    }
  }

  /** For each state, the lanes where it is surely 1 and then those where it is surely 0. */
  get state(): Int32Array {
    this.restLines();
    const first = FIRST_STATE_SLOT * SLOT_WORDS;
    return this.words.subarray(first, first + this.slots.states * SLOT_WORDS);
  }

  /** Whether the first lane has not surely had an expected value in the last run. */
  get hasMismatch(): boolean {
    return this.kernel.hasMismatch.value === 1;
  }

  /**
   * Runs a step's cycles from `first` up to `end`, and answers what it asks. Lanes that surely give a wrong value are taken
   * out of `lanes`, and `onFailure` is told the cycle. It ends the run by returning true.
   */
  run(
    code: Code,
    streams: StepStreams,
    [first, end]: readonly [number, number],
    lanes: Int32Array,
    onFailure?: (cycle: number) => boolean,
  ): void {
    const { kernel } = this;
    const { step, table, values } = streams;
    this.use(code);
    const lanesAt = this.codeEnd;
    const tableAt = this.put("lanes", lanesAt, lanes);
    const valuesAt = this.put("table", tableAt, table);
    const inputsAt = this.put("values", valuesAt, values);
    this.reserve(inputsAt + step.inputs.length);
    this.bytes.set(step.inputs, inputsAt);
    kernel.setInputs(inputsAt, step.inputs.length);
    step.pulses.forEach((pulse, clock) => kernel.fillSlot(this.pulseAddresses[clock], pulse));
    kernel.hasMismatch.value = 0;
    const { lines } = this;
    if (lines.cycles < 0)
      kernel.moveLines(lines.first, lines.end, lines.rings, (lines.cycles = 0), false);
    for (let cycle = first; cycle < end;) {
      const next = kernel.runCycles(streams.loads, streams.checks, cycle, end, lines.cycles);
      lines.cycles += next - cycle;
      cycle = next;
      if (kernel.hasFailure.value === 0) continue;
      lanes.set(this.words.subarray(lanesAt / 4, lanesAt / 4 + LANE_WORDS));
      if (onFailure?.(cycle - 1)) return;
    }
    if (!onFailure) values.set(this.bytes.subarray(valuesAt, valuesAt + values.length));
  }

  /** Runs cycles without faults, one at a time, and yields how many states each changes. `before` has a byte for each state, which this keeps. */
  *toggles(code: Code, streams: StepStreams, end: number, before: Uint8Array): Generator<number> {
    const { kernel } = this;
    this.run(code, streams, [0, 0], new Int32Array(LANE_WORDS));
    const beforeAt = (kernel.valuesAt.value as number) + streams.values.length;
    this.reserve(beforeAt + before.length);
    this.bytes.set(before, beforeAt);
    for (let cycle = 0; cycle < end; cycle++) {
      kernel.runCycles(streams.loads, 0, cycle, cycle + 1, 0);
      yield kernel.countToggles(FIRST_STATE_SLOT * SLOT_BYTES, before.length, beforeAt);
    }
    before.set(this.bytes.subarray(beforeAt, beforeAt + before.length));
  }

  private use(code: Code): void {
    if (code === this.code) return;
    this.restLines();
    this.code = code;
    const first = this.put("logic", code.slots * SLOT_BYTES, code.operations);
    this.kernel.movesAt.value = code.slots * SLOT_BYTES + 4 * code.logicWords;
    const end = this.put("lines", first, code.lines);
    const tablesEnd = this.put(
      "inputs",
      this.put("outputs", end, code.outputs),
      this.inputAddresses,
    );
    const rings = Math.ceil(tablesEnd / SLOT_BYTES) * SLOT_BYTES;
    this.kernel.ringsAt.value = rings;
    this.lines = { first, end, rings, cycles: -1 };
    this.codeEnd = rings + code.lines.length * SLOT_BYTES;
  }

  /** Returns where the array ends. */
  private put(region: Region, address: number, array: Int32Array | Uint8Array): number {
    this.reserve(address + array.byteLength);
    this.kernel[`${region}At`].value = address;
    if (array.BYTES_PER_ELEMENT === 1) this.bytes.set(array, address);
    else this.words.set(array, address / 4);
    return address + array.byteLength;
  }

  private restLines(): void {
    const { first, end, rings, cycles } = this.lines;
    if (cycles >= 0) this.kernel.moveLines(first, end, rings, cycles, true);
    this.lines.cycles = -1;
  }

  private reserve(bytes: number): void {
    if (bytes <= this.bytes.length) return;
    const { memory } = this.kernel;
    memory.grow(Math.max(0, Math.ceil((bytes - memory.buffer.byteLength) / PAGE_BYTES)));
    this.words = new Int32Array(memory.buffer);
    this.bytes = new Uint8Array(memory.buffer);
  }
}
