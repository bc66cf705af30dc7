import { lowestBit } from "../math/bits.js";

/**
 * A set of gate numbers that gives up its smallest first, for event-driven simulation. It is a
 * bitmap with a summary bit for each word.
 */
export class OrderedQueue {
  private readonly words: Int32Array;
  private readonly summary: Int32Array;
  private lowest = 0;
  private count = 0;

  constructor(size: number) {
    this.words = new Int32Array((size >> 5) + 1);
    this.summary = new Int32Array((size >> 10) + 1);
  }

  add(item: number): void {
    const word = item >> 5;
    if (this.words[word] & (1 << item)) return;
    this.words[word] |= 1 << item;
    this.summary[word >> 5] |= 1 << word;
    if (this.count++ === 0 || word >> 5 < this.lowest) this.lowest = word >> 5;
  }

  /** Removes and returns the smallest item; -1 when there is none. */
  take(): number {
    if (this.count === 0) return -1;
    this.count--;
    while (this.summary[this.lowest] === 0) this.lowest++;
    const word = (this.lowest << 5) | lowestBit(this.summary[this.lowest]);
    const bits = this.words[word];
    if ((this.words[word] = bits & (bits - 1)) === 0) this.summary[this.lowest] &= ~(1 << word);
    return (word << 5) | lowestBit(bits);
  }

  clear(): void {
    while (this.count > 0) this.take();
  }
}
