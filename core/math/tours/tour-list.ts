/**
 * A cyclic order that reverses any stretch in about √n steps: the two-level list of Fredman,
 * Johnson, McGeoch and Ostheimer, with blocks that are ranges of one array. A reversal splits the
 * blocks at its ends and turns those between; when blocks get too many, all are laid out afresh.
 */
export class TourList {
  private readonly size: number;
  private nodeAt: Int32Array;
  private readonly slotOf: Int32Array;
  private readonly blockOf: Int32Array;
  /** A block runs from slot `head` to slot `tail`, by a `step` of 1 or -1. */
  private readonly head: Int32Array;
  private readonly tail: Int32Array;
  private readonly step: Int32Array;
  private readonly rankOf: Int32Array;
  private readonly blockAt: Int32Array;
  private readonly blockSize: number;
  private blocks = 0;

  constructor(order: ArrayLike<number>) {
    this.size = order.length;
    this.nodeAt = Int32Array.from(order);
    this.slotOf = new Int32Array(this.size);
    this.blockOf = new Int32Array(this.size);
    this.blockSize = Math.ceil(2 * Math.sqrt(this.size));
    const capacity = 3 * Math.ceil(this.size / this.blockSize) + 8;
    this.head = new Int32Array(capacity);
    this.tail = new Int32Array(capacity);
    this.step = new Int32Array(capacity);
    this.rankOf = new Int32Array(capacity);
    this.blockAt = new Int32Array(capacity);
    this.layOut();
  }

  next(node: number): number {
    const block = this.blockOf[node];
    const slot = this.slotOf[node];
    if (slot !== this.tail[block]) return this.nodeAt[slot + this.step[block]];
    const rank = this.rankOf[block] + 1;
    return this.nodeAt[this.head[this.blockAt[rank === this.blocks ? 0 : rank]]];
  }

  previous(node: number): number {
    const block = this.blockOf[node];
    const slot = this.slotOf[node];
    if (slot !== this.head[block]) return this.nodeAt[slot - this.step[block]];
    return this.nodeAt[this.tail[this.blockAt[(this.rankOf[block] || this.blocks) - 1]]];
  }

  /** A number that grows along the tour from some starting node; valid until the next change. */
  position(node: number): number {
    const block = this.blockOf[node];
    return this.rankOf[block] * this.blockSize + Math.abs(this.slotOf[node] - this.head[block]);
  }

  /**
   * Reverses the stretch from `first` to `last`, which the node `before` precedes in either
   * direction of travel. The direction of the whole tour may change.
   */
  reverse(before: number, first: number, last: number): void {
    if (first === last) return;
    if (this.next(before) === first) this.reverseForward(first, last);
    else this.reverseForward(last, first);
  }

  toArray(): Int32Array {
    const { nodeAt, head, tail, step } = this;
    const order = new Int32Array(this.size);
    for (let rank = 0, count = 0; rank < this.blocks; rank++) {
      const block = this.blockAt[rank];
      const stride = step[block];
      const end = tail[block] + stride;
      for (let slot = head[block]; slot !== end; slot += stride) order[count++] = nodeAt[slot];
    }
    return order;
  }

  private reverseForward(first: number, last: number): void {
    const { slotOf, blockOf, blockAt } = this;
    const block = blockOf[first];
    if (block === blockOf[last] && (slotOf[last] - slotOf[first]) * this.step[block] > 0) {
      return this.reverseSlots(slotOf[first], slotOf[last]);
    }
    if (this.blocks + 2 > blockAt.length) {
      this.nodeAt = this.toArray();
      this.layOut();
    }
    this.splitBefore(first);
    this.splitBefore(this.next(last));
    const { blocks } = this;
    let low = this.rankOf[blockOf[first]];
    let count = ((this.rankOf[blockOf[last]] - low + blocks) % blocks) + 1;
    if (2 * count > blocks) {
      low = (low + count) % blocks;
      count = blocks - count;
    }
    for (let high = (low + count - 1) % blocks; count > 0; count -= 2) {
      const lowBlock = blockAt[low];
      if (count > 1) this.turn(blockAt[high], low);
      this.turn(lowBlock, high);
      if (++low === blocks) low = 0;
      if (--high < 0) high = blocks - 1;
    }
  }

  private reverseSlots(one: number, other: number): void {
    const { nodeAt, slotOf } = this;
    for (let low = Math.min(one, other), high = Math.max(one, other); low < high; low++, high--) {
      const node = nodeAt[low];
      slotOf[(nodeAt[low] = nodeAt[high])] = low;
      slotOf[(nodeAt[high] = node)] = high;
    }
  }

  private turn(block: number, rank: number): void {
    const head = this.head[block];
    this.head[block] = this.tail[block];
    this.tail[block] = head;
    this.step[block] = 0 - this.step[block];
    this.blockAt[rank] = block;
    this.rankOf[block] = rank;
  }

  /** The smaller part becomes the new block, since its nodes need relabelling. */
  private splitBefore(node: number): void {
    const { head, tail, step, rankOf, blockAt, blockOf, nodeAt } = this;
    const block = blockOf[node];
    const slot = this.slotOf[node];
    if (slot === head[block]) return;
    const part = this.blocks++;
    const stride = (step[part] = step[block]);
    const inFront = Math.abs(slot - head[block]) < Math.abs(tail[block] - slot);
    head[part] = inFront ? head[block] : slot;
    tail[part] = inFront ? slot - stride : tail[block];
    if (inFront) head[block] = slot;
    else tail[block] = slot - stride;
    const end = tail[part] + stride;
    for (let each = head[part]; each !== end; each += stride) blockOf[nodeAt[each]] = part;
    const rank = rankOf[block] + (inFront ? 0 : 1);
    for (let later = part; later > rank; later--) {
      rankOf[(blockAt[later] = blockAt[later - 1])] = later;
    }
    rankOf[(blockAt[rank] = part)] = rank;
  }

  private layOut(): void {
    const { size, blockSize, nodeAt, slotOf, blockOf } = this;
    this.blocks = Math.ceil(size / blockSize);
    for (let block = 0; block < this.blocks; block++) {
      const end = Math.min(size, (block + 1) * blockSize);
      this.head[block] = block * blockSize;
      this.tail[block] = end - 1;
      this.step[block] = 1;
      this.rankOf[block] = this.blockAt[block] = block;
      for (let slot = block * blockSize; slot < end; slot++) {
        slotOf[nodeAt[slot]] = slot;
        blockOf[nodeAt[slot]] = block;
      }
    }
  }
}
