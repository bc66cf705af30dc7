import { scanStructureOf } from "scanloom/sdk/circuit";
import { lowestBit } from "scanloom/sdk/math";
import { cellOf, evaluate, invertIf, pinIndex, type Netlist } from "scanloom/sdk/netlist";
import type { ScanElement } from "scanloom/sdk/test";
import { stateKey, type DelayTest, type VectorPair } from "../delay-tests.js";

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

/** The conflicts of the tests' pairs, with a node for each element, which is left by its `outPin`. */
export function conflictsAmong(
  netlist: Netlist,
  elements: readonly (ScanElement & { outPin: string })[],
  tests: readonly DelayTest[],
): Conflicts {
  // Of a cell with several bits, only the first takes from another cell and only the last sends.
  const entries = new Map<string, number>();
  const exits = new Map<string, number>();
  const inverts: boolean[] = [];
  elements.forEach(({ instance, bits, outPin }, node) => {
    const cell = cellOf(netlist, instance);
    const links = scanStructureOf(cell)?.links;
    const [first, last] = [links?.[0].state ?? 0, links?.at(-1)?.state ?? bits - 1];
    entries.set(stateKey({ instance, state: first }), node);
    exits.set(stateKey({ instance, state: last }), node);
    const shown = cell.pins[pinIndex(cell, outPin)]?.function;
    inverts.push(!!shown && !evaluate(shown, (name) => name === cell.states[last].name));
  });
  const valuesAt = (nodes: Map<string, number>, vector: VectorPair["first"]): PairBits["sent"] =>
    vector
      .filter((bit) => nodes.has(stateKey(bit)))
      .map((bit) => [nodes.get(stateKey(bit))!, bit.value]);
  const pairs = tests.map(({ weight, pair }): PairBits => ({
    weight,
    sent: valuesAt(exits, pair!.first).map(([node, bit]) => [node, invertIf(bit, inverts[node])]),
    taken: valuesAt(entries, pair!.second),
  }));
  return new Conflicts(elements.length, pairs);
}
