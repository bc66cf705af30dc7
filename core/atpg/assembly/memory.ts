/** Arrays and lists without bounds checks. Nothing is ever freed, so new memory is zero, and costs nothing until it is touched. */

@final
@unmanaged
export class Vector<Item> {
  @inline
  @operator("[]")
  get(index: i32): Item {
    return load<Item>(changetype<usize>(this) + ((<usize>index) << alignof<Item>()));
  }

  @inline
  @operator("[]=")
  set(index: i32, item: Item): void {
    store<Item>(changetype<usize>(this) + ((<usize>index) << alignof<Item>()), item);
  }
}

export function vector<Item>(length: i32): Vector<Item> {
  return changetype<Vector<Item>>(heap.alloc((<usize>length) << alignof<Item>()));
}

export function allocate(bytes: i32): Vector<u8> {
  return vector<u8>(bytes);
}

@final
@unmanaged
export class List {
  items: Vector<i32> = vector<i32>(16);
  length: i32 = 0;
  private capacity: i32 = 16;

  @inline
  @operator("[]")
  get(index: i32): i32 {
    return this.items[index];
  }

  @inline
  @operator("[]=")
  set(index: i32, item: i32): void {
    this.items[index] = item;
  }

  @inline
  push(item: i32): void {
    if (this.length == this.capacity) this.reserve(2 * this.capacity);
    this.items[this.length++] = item;
  }

  @inline
  pop(): i32 {
    return this.items[--this.length];
  }

  reserve(capacity: i32): void {
    if (capacity <= this.capacity) return;
    const larger = vector<i32>(capacity);
    memory.copy(changetype<usize>(larger), changetype<usize>(this.items), this.length << 2);
    this.items = larger;
    this.capacity = capacity;
  }
}

/** A set of numbers that gives up its smallest first: a bitmap with a summary bit for each word. */
@final
@unmanaged
export class Queue {
  count: i32 = 0;
  private words: Vector<u64> = vector<u64>(0);
  private summary: Vector<u64> = vector<u64>(0);
  private lowest: i32 = i32.MAX_VALUE;

  reserve(size: i32): void {
    this.words = vector<u64>((size >> 6) + 1);
    this.summary = vector<u64>((size >> 12) + 1);
  }

  @inline
  add(item: i32): void {
    const bits = this.words[item >> 6];
    this.count += <i32>(~(bits >> item) & 1);
    this.words[item >> 6] = bits | ((<u64>1) << item);
    this.summary[item >> 12] |= (<u64>1) << (item >> 6);
    this.lowest = min(this.lowest, item >> 12);
  }

  /** The queue must not be empty. */
  @inline
  take(): i32 {
    let lowest = this.lowest;
    while (this.summary[lowest] == 0) lowest++;
    const words = this.summary[lowest];
    const word = (lowest << 6) + <i32>ctz(words);
    const bits = this.words[word];
    const rest = bits & (bits - 1);
    this.words[word] = rest;
    this.summary[lowest] = select<u64>(words & (words - 1), words, rest == 0);
    this.lowest = select<i32>(i32.MAX_VALUE, lowest, --this.count == 0);
    return (word << 6) + <i32>ctz(bits);
  }

  clear(): void {
    while (this.count > 0) this.take();
  }
}
