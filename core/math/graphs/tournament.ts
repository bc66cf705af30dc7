/** Keeps track of which of some numbered items has the highest score, as the scores change. */
export class Tournament {
  private readonly scores: Float64Array;
  /** A binary tree with its root at 1 and the items as its leaves: the winner below each node. */
  private readonly winners: Int32Array;

  /** Every score starts at `-Infinity`. */
  constructor(size: number) {
    const leaves = 2 ** Math.ceil(Math.log2(Math.max(1, size)));
    this.scores = new Float64Array(leaves).fill(-Infinity);
    this.winners = new Int32Array(2 * leaves);
    for (let node = 2 * leaves - 1; node > 0; node--)
      this.winners[node] = node >= leaves ? node - leaves : this.winners[2 * node];
  }

  /** Of several with the highest score, the lowest number. */
  get winner(): number {
    return this.winners[1];
  }

  set(item: number, score: number): void {
    const { scores, winners } = this;
    scores[item] = score;
    for (let node = (scores.length + item) >> 1; node > 0; node >>= 1) {
      const [left, right] = [winners[2 * node], winners[2 * node + 1]];
      winners[node] = scores[right] > scores[left] ? right : left;
    }
  }
}
