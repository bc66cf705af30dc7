/** A growing list of 32-bit integers. `items` is replaced when the list grows. */
export class IntList {
  items: Int32Array;
  length = 0;

  /** `room` is the length that it is expected to reach. */
  constructor(initial?: ArrayLike<number>, room = 0) {
    this.items = new Int32Array(Math.max(16, room, initial?.length ?? 0));
    if (initial) {
      this.items.set(initial);
      this.length = initial.length;
    }
  }

  /** Appends a value and returns its index. */
  push(value: number): number {
    if (this.length === this.items.length) {
      const larger = new Int32Array(this.length * 2);
      larger.set(this.items);
      this.items = larger;
    }
    this.items[this.length] = value;
    return this.length++;
  }

  /** The items without a copy, for a list that has stopped growing. */
  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }

  toArray(): Int32Array {
    return this.items.slice(0, this.length);
  }
}
