/** A value is a literal: twice a node, plus 1 if inverted. The first nodes are fixed slots. */
export const TRUE = 0;
export const FALSE = 1;

/** Two-input gates on literals. Buffers, inverters and constants leave no node. */
export class Network {
  /** By node less `firstNode`: its two inputs, the first of them as its complement for an exclusive or. */
  inputs: Int32Array;
  count = 0;

  constructor(
    readonly firstNode: number,
    expected: number,
  ) {
    this.inputs = new Int32Array(2 * expected + 2);
  }

  left(node: number): number {
    const word = this.inputs[2 * (node - this.firstNode)];
    return word ^ (word >> 31);
  }

  right(node: number): number {
    return this.inputs[2 * (node - this.firstNode) + 1];
  }

  isXor(node: number): number {
    return this.inputs[2 * (node - this.firstNode)] >>> 31;
  }

  and(left: number, right: number): number {
    if (left === FALSE || right === FALSE) return FALSE;
    if (left === TRUE || left === right) return right;
    return right === TRUE ? left : this.add(left, right);
  }

  /** `TRUE` is literal 0, so it inverts the other input, and `FALSE` passes it. */
  xor(left: number, right: number): number {
    return left <= FALSE || right <= FALSE ? left ^ right ^ 1 : this.add(~left, right);
  }

  private add(left: number, right: number): number {
    if (2 * this.count === this.inputs.length) this.grow();
    this.inputs[2 * this.count] = left;
    this.inputs[2 * this.count + 1] = right;
    return 2 * (this.firstNode + this.count++);
  }

  private grow(): void {
    const larger = new Int32Array(2 * this.inputs.length);
    larger.set(this.inputs);
    this.inputs = larger;
  }
}
