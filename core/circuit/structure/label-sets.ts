/** Two sets make one key, exactly, for as long as there are fewer sets than this. */
const KEY_BASE = 2 ** 26;

/**
 * Sets of whole numbers, each stored once and known by its index. Set 0 is empty. A set of several
 * is split at the highest bit in which its members differ, and its halves are sets themselves. So
 * adding a member to a large set stores only a few more, and not a copy.
 */
export class LabelSets {
  /** By set: any one member, the bit at which it is split or 0, and its halves. */
  private readonly sets = [{ member: 0, bit: 0, low: 0, high: 0 }];
  private readonly singles = new Map<number, number>();
  private readonly byHalves = new Map<number, number>();
  private readonly unions = new Map<number, number>();

  of(member: number): number {
    if (!this.singles.has(member))
      this.singles.set(member, this.sets.push({ member, bit: 0, low: 0, high: 0 }) - 1);
    return this.singles.get(member)!;
  }

  union(first: number, second: number): number {
    if (first === second || first === 0 || second === 0) return first || second;
    const key = first * KEY_BASE + second;
    if (!this.unions.has(key)) this.unions.set(key, this.merge(first, second));
    return this.unions.get(key)!;
  }

  private merge(first: number, second: number): number {
    if (first === second) return first;
    const [wide, narrow] = [this.sets[first], this.sets[second]];
    if (wide.bit < narrow.bit) return this.merge(second, first);
    const areApart = (wide.member ^ narrow.member) >= 2 * wide.bit;
    if (areApart)
      return wide.member < narrow.member
        ? this.ofHalves(first, second)
        : this.ofHalves(second, first);
    if (wide.bit === narrow.bit)
      return this.ofHalves(this.merge(wide.low, narrow.low), this.merge(wide.high, narrow.high));
    return narrow.member & wide.bit
      ? this.ofHalves(wide.low, this.merge(wide.high, second))
      : this.ofHalves(this.merge(wide.low, second), wide.high);
  }

  private ofHalves(low: number, high: number): number {
    const key = low * KEY_BASE + high;
    if (!this.byHalves.has(key)) {
      const { member } = this.sets[low];
      const bit = 2 ** (31 - Math.clz32(member ^ this.sets[high].member));
      this.byHalves.set(key, this.sets.push({ member, bit, low, high }) - 1);
    }
    return this.byHalves.get(key)!;
  }
}
