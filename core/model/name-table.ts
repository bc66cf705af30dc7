/**
 * A whole number for each name. With a million names it is several times as fast as a `Map`: hashes
 * lie in the table itself, so neither a search nor growing has to fetch other names from memory.
 */
export class NameTable {
  private readonly names: string[] = [];
  private readonly values: number[] = [];
  /** Pairs of a hash and one more than the name's index; open addressing, at most half full. */
  private slots = new Int32Array(32);

  get size(): number {
    return this.names.length;
  }

  get(name: string): number | undefined {
    const entry = this.slots[this.find(name, hashOf(name)) + 1];
    return entry === 0 ? undefined : this.values[entry - 1];
  }

  set(name: string, value: number): void {
    const hash = hashOf(name);
    const slot = this.find(name, hash);
    if (this.slots[slot + 1] === 0) {
      this.slots[slot] = hash;
      this.slots[slot + 1] = this.names.push(name);
    }
    this.values[this.slots[slot + 1] - 1] = value;
    if (4 * this.names.length > this.slots.length) this.grow();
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
