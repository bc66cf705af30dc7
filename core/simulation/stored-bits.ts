import type { StoredBit } from "../circuit/logic-model.js";
import { ONE, ZERO, type Bit } from "../model/logic.js";

/** The words of a run in `runs`: its first bit, whether they are latches, and the gates of their controls. */
const [FIRST, IS_LATCH, CLOCK, CLEAR, PRESET, RUN_WORDS] = [0, 1, 2, 3, 4, 5];

/** Is told what an output gate shows now, and says whether that is new. */
export type OutputSetter = (gate: number, sure: number, maybe: number) => boolean;

function isAlike(bit: StoredBit, other?: StoredBit): boolean {
  const { kind, clock, clear, preset } = bit;
  return (
    kind === other?.kind &&
    clock === other.clock &&
    clear === other.clear &&
    preset === other.preset
  );
}

/**
 * The flip-flops and latches of a cycle simulator. Neighbours with the same controls form a run, which is passed
 * over while those do nothing. Each value is two words: the lanes where it is surely 1, and where it may be.
 */
export class StoredBits {
  private readonly runs: Int32Array;
  private readonly runOf: Int32Array;
  private readonly nextGates: Int32Array;
  private readonly outputGates: Int32Array;
  private readonly stored: Int32Array;
  /** By bit: its data now, and before the last change. */
  private data: Int32Array;
  private lastData: Int32Array;
  /** By run: its clock before the last change. */
  private readonly lastClock: Int32Array;

  constructor(private readonly bits: readonly StoredBit[]) {
    const runs: number[] = [];
    this.runOf = Int32Array.from(bits, (bit, index) => {
      if (!isAlike(bit, bits[index - 1]))
        runs.push(index, Number(bit.kind === "latch"), bit.clock, bit.clear, bit.preset);
      return runs.length / RUN_WORDS - 1;
    });
    this.lastClock = new Int32Array((2 * runs.length) / RUN_WORDS);
    runs.push(bits.length);
    this.runs = Int32Array.from(runs);
    this.nextGates = Int32Array.from(bits, ({ next }) => next);
    this.outputGates = Int32Array.from(bits, ({ output }) => output);
    [this.stored, this.data, this.lastData] = [0, 0, 0].map(() => new Int32Array(2 * bits.length));
  }

  makeUnknown(): void {
    for (const words of [this.stored, this.data, this.lastClock])
      for (let word = 0; word < words.length; word++) words[word] = -(word & 1);
  }

  fill(value: Bit): void {
    this.stored.fill(-value);
  }

  /** Goes on from the same bits with other gates. Those of one run here must have had the same clock there. */
  takeOver(other: StoredBits): void {
    this.stored.set(other.stored);
    this.data.set(other.data);
    for (let word = 0; word < this.lastClock.length; word++) {
      const theirs = other.runOf[this.runs[RUN_WORDS * (word >> 1) + FIRST]];
      this.lastClock[word] = other.lastClock[2 * theirs + (word & 1)];
    }
  }

  /**
   * Lets the bits react to the gates' values, as `CycleSimulator` keeps them, and returns how many outputs changed. With `all`, every output
   * is set anew. With `damped`, a value that changes becomes unknown, which ends any oscillation.
   */
  update(values: Int32Array, set: OutputSetter, all: boolean, damped: boolean): number {
    const { runs, stored, lastClock, outputGates, bits } = this;
    this.readData(values);
    const { data, lastData } = this;
    let changes = 0;
    for (let run = 0, at = 0; at < lastClock.length; run += RUN_WORDS, at += 2) {
      const isLatch = runs[run + IS_LATCH] === 1;
      const clockSure = values[2 * runs[run + CLOCK]];
      const clockMaybe = ~values[2 * runs[run + CLOCK] + 1];
      const loads = isLatch ? clockSure : clockSure & ~lastClock[at + 1];
      const mayLoad = isLatch ? clockMaybe : clockMaybe & ~lastClock[at];
      lastClock[at] = clockSure;
      lastClock[at + 1] = clockMaybe;
      const clear = runs[run + CLEAR];
      const preset = runs[run + PRESET];
      const clears = clear < 0 ? 0 : values[2 * clear];
      const mayClear = clear < 0 ? 0 : ~values[2 * clear + 1];
      const presets = preset < 0 ? 0 : values[2 * preset];
      const mayPreset = preset < 0 ? 0 : ~values[2 * preset + 1];
      // With both controls, the output may have to return to the stored value.
      const isIdle = (mayLoad | mayClear | mayPreset) === 0 && (clear < 0 || preset < 0);
      if (isIdle && !all) continue;
      // While both controls act the output is the cell's own choice, but the stored value is unknown.
      const both = damped ? 0 : clears & presets;
      // Data that changes together with the clock is a race, and so unknown.
      const before = isLatch ? data : lastData;
      for (let bit = runs[run + FIRST]; bit < runs[run + RUN_WORDS + FIRST]; bit++) {
        const dataSure = data[2 * bit] & before[2 * bit];
        const dataMaybe = data[2 * bit + 1] | before[2 * bit + 1];
        let sure = (((stored[2 * bit] | loads) & (dataSure | ~mayLoad)) | presets) & ~mayClear;
        let maybe =
          (((stored[2 * bit + 1] & ~loads) | (dataMaybe & mayLoad)) & ~clears) | mayPreset;
        if (damped) {
          sure &= stored[2 * bit];
          maybe |= stored[2 * bit + 1];
        }
        stored[2 * bit] = sure;
        stored[2 * bit + 1] = maybe;
        if (both !== 0 && bits[bit].whenBoth === ONE) sure |= both;
        if (both !== 0 && bits[bit].whenBoth === ZERO) maybe &= ~both;
        changes += Number(set(outputGates[bit], sure, maybe));
      }
    }
    return changes;
  }

  private readData(values: Int32Array): void {
    const { nextGates, lastData: data } = this;
    [this.data, this.lastData] = [data, this.data];
    for (let bit = 0; bit < nextGates.length; bit++) {
      data[2 * bit] = values[2 * nextGates[bit]];
      data[2 * bit + 1] = ~values[2 * nextGates[bit] + 1];
    }
  }
}
