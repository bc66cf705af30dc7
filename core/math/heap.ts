/** A priority queue: `take` gives an item with the lowest key. */
export class Heap<Item> {
  private readonly entries: { key: number; item: Item }[] = [];

  add(key: number, item: Item): void {
    const { entries } = this;
    let at = entries.length;
    for (; at > 0 && entries[(at - 1) >> 1].key > key; at = (at - 1) >> 1)
      entries[at] = entries[(at - 1) >> 1];
    entries[at] = { key, item };
  }

  take(): { key: number; item: Item } | undefined {
    const { entries } = this;
    const [first] = entries;
    const last = entries.pop();
    if (!last || entries.length === 0) return first;
    let at = 0;
    for (let child = 1; child < entries.length; child = 2 * at + 1) {
      if (child + 1 < entries.length && entries[child + 1].key < entries[child].key) child++;
      if (entries[child].key >= last.key) break;
      entries[at] = entries[child];
      at = child;
    }
    entries[at] = last;
    return first;
  }
}
