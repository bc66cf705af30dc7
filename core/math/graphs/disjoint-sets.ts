/** Union-find over the numbers below `size`. */
export class DisjointSets {
  private readonly parent: Int32Array;

  constructor(size: number) {
    this.parent = new Int32Array(size).map((_, item) => item);
  }

  find(item: number): number {
    const { parent } = this;
    let root = item;
    while (parent[root] !== root) root = parent[root] = parent[parent[root]];
    return root;
  }

  /** False if the two were in one set already. */
  join(first: number, second: number): boolean {
    const [one, other] = [this.find(first), this.find(second)];
    this.parent[Math.max(one, other)] = Math.min(one, other);
    return one !== other;
  }
}
