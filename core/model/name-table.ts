import { IntList } from "../math/int-list.js";

/**
 * A whole number for each name. With a million names it is several times as fast as a `Map`: hashes
 * lie in the table itself, so neither a search nor growing has to fetch other names from memory.
 */
export class NameTable {
  private readonly names: string[];
  private readonly values: IntList;
  private count = 0;
  /** Pairs of a hash and one more than the name's index; open addressing, at most half full. */
  private slots: Int32Array;

  /** `room` is the number of names expected, which saves growing. */
  constructor(room = 0) {
    this.names = new Array<string>(room);
    this.values = new IntList([], room);
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(Math.max(32, 4 * room))));
  }

  get size(): number {
    return this.count;
  }

  get(name: string): number | undefined {
    const entry = this.slots[this.find(name, hashOf(name)) + 1];
    return entry === 0 ? undefined : this.values.items[entry - 1];
  }

  set(name: string, value: number): void {
    const hash = hashOf(name);
    const slot = this.find(name, hash);
    const entry = this.slots[slot + 1];
    if (entry !== 0) return void (this.values.items[entry - 1] = value);
    this.names[this.count++] = name;
    this.values.push(value);
    this.slots[slot] = hash;
    this.slots[slot + 1] = this.count;
    if (4 * this.count > this.slots.length) this.grow();
  }

  /** The slot of a name, or the free one where it belongs. */
  private find(name: string, hash: number): number {
    const { slots, names } = this;
    const mask = slots.length - 2;
    let slot = hash & mask;
    while (slots[slot + 1] !== 0 && (slots[slot] !== hash || names[slots[slot + 1] - 1] !== name))
      slot = (slot + 2) & mask;
    return slot;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(2 * old.length));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = old[from] & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}

/** FNV-1a, with the high bits folded into the low ones that choose the slot. */
function hashOf(name: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = 0; at < name.length; at++) hash = Math.imul(hash ^ name.charCodeAt(at), 0x01000193);
  return hash ^ (hash >>> 15);
}
