/** A small seeded generator (Mulberry32): the only source of chance in a run. */
export class Random {
  private state: number;

  /** Different `stream` numbers give independent sequences from one seed. */
  constructor(seed: number, stream = 0) {
    this.state = (Math.imul(seed, 0x9e3779b1) + Math.imul(stream, 0x85ebca6b)) | 0;
  }

  /** 32 random bits, as a signed integer. */
  word(): number {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 15), this.state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return mixed ^ (mixed >>> 14);
  }

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    return (this.word() >>> 0) / 2 ** 32;
  }

  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  /** `count` bytes of 0 or 1. */
  bits(count: number): Uint8Array {
    const words = new Int32Array(Math.ceil(count / 32) * 8);
    for (let index = 0; index < words.length; index += 8) {
      const word = this.word();
      for (let shift = 0; shift < 8; shift++) words[index + shift] = (word >> shift) & 0x01010101;
    }
    return new Uint8Array(words.buffer, 0, count);
  }

  /** A copy of the items in a random order. */
  shuffled<Item>(items: readonly Item[]): Item[] {
    const order = [...items];
    for (let last = order.length - 1; last > 0; last--) {
      const other = this.below(last + 1);
      [order[last], order[other]] = [order[other], order[last]];
    }
    return order;
  }

  /** `count` rows of `width` bits. */
  patterns(count: number, width: number): Uint8Array[] {
    const rowsPerBuffer = 512;
    let buffer = this.bits(0);
    return Array.from({ length: count }, (_, row) => {
      const place = row % rowsPerBuffer;
      if (place === 0) buffer = this.bits(Math.min(rowsPerBuffer, count - row) * width);
      return buffer.subarray(place * width, (place + 1) * width);
    });
  }
}
