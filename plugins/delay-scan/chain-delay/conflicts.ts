import { lowestBit } from "scanloom/sdk/math";

/** The pairs that each hop rules out: it would shift a bit into a place that needs the other value. */

interface PairBits {
  readonly weight: number;
  /** What some nodes send before the launch, and what some must have taken after it. */
  readonly sent: readonly (readonly [node: number, value: number])[];
  readonly taken: readonly (readonly [node: number, value: number])[];
}

/** One bit for each pair. */
export type PairSet = Int32Array;

export class Conflicts {
  /** The least weight of a pair. */
  readonly lightest: number;
  private readonly words: number;
  /** By node: the pairs that need a 0, and then those that need a 1. Absent if none needs either. */
  private readonly sent: (Int32Array | undefined)[] = [];
  private readonly taken: (Int32Array | undefined)[] = [];
  private readonly weights: Float64Array;

  constructor(nodeCount: number, pairs: readonly PairBits[]) {
    const words = (this.words = Math.ceil(pairs.length / 32));
    this.weights = Float64Array.from(pairs, (pair) => pair.weight);
    this.lightest = this.weights.reduce((a, b) => Math.min(a, b), Infinity);
    for (const side of ["sent", "taken"] as const) {
      for (let node = 0; node < nodeCount; node++) this[side].push(undefined);
      pairs.forEach((pair, index) => {
        for (const [node, value] of pair[side])
          (this[side][node] ??= new Int32Array(2 * words))[value * words + (index >> 5)] |=
            1 << index;
      });
    }
  }

  everyPair(): PairSet {
    return new Int32Array(this.words).fill(-1);
  }

  weightOfSet(pairs: PairSet): number {
    return this.weights.reduce((sum, weight, at) => sum + weight * ((pairs[at >> 5] >> at) & 1), 0);
  }

  /** The weight of those of the pairs that a hop rules out. */
  weightOf(from: number, to: number, pairs: PairSet): number {
    if (!this.sent[from] || !this.taken[to]) return 0;
    let total = 0;
    for (let word = 0; word < this.words; word++) {
      for (let bits = this.clash(from, to, word) & pairs[word]; bits !== 0; bits &= bits - 1)
        total += this.weights[32 * word + lowestBit(bits)];
    }
    return total;
  }

  /** Removes from the set what a hop rules out. */
  drop(from: number, to: number, pairs: PairSet): void {
    if (!this.sent[from] || !this.taken[to]) return;
    for (let word = 0; word < this.words; word++) pairs[word] &= ~this.clash(from, to, word);
  }

  /** The pairs that chains allow, with a dummy flip-flop after each of some nodes. */
  allowedBy(chains: readonly (readonly number[])[], dummies: ReadonlySet<number>): PairSet {
    const pairs = this.everyPair();
    for (const chain of chains)
      for (let at = 1; at < chain.length; at++)
        if (!dummies.has(chain[at - 1])) this.drop(chain[at - 1], chain[at], pairs);
    return pairs;
  }

  private clash(from: number, to: number, word: number): number {
    const sent = this.sent[from]!;
    const taken = this.taken[to]!;
    return (sent[word] & taken[this.words + word]) | (sent[this.words + word] & taken[word]);
  }
}
