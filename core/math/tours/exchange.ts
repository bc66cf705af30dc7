import { IntList } from "../int-list.js";
import type { TourList } from "./tour-list.js";

export const MAXIMUM_EDGES = 8;

/**
 * Replaces a few edges of a tour by others, and can take that back. An exchange of `k` edges is
 * written as 2k `ends`: it removes the tour edges (0, 1), (2, 3)… and adds (1, 2), (3, 4)… and
 * (2k - 1, 0).
 */
export class Exchanger {
  /** Indexes into `ends` in tour order. Segment `s` runs from entry `2s` to entry `2s + 1`. */
  private readonly sorted = new Int32Array(2 * MAXIMUM_EDGES);
  private readonly placeOf = new Int32Array(2 * MAXIMUM_EDGES);
  private readonly positions = new Float64Array(MAXIMUM_EDGES);
  private readonly leftEnds = new Int32Array(MAXIMUM_EDGES);
  /** The places in `sorted`, in the order that the new tour passes them, and as they stand now. */
  private readonly wanted = new Int32Array(2 * MAXIMUM_EDGES);
  private readonly current = new Int32Array(2 * MAXIMUM_EDGES);
  /** Three vertices for each reversal since `keep`. */
  private readonly journal = new IntList();

  constructor(private readonly tour: TourList) {}

  /** Whether the exchange leaves one cycle. If so, `apply` makes it. */
  plan(ends: Int32Array, edges: number): boolean {
    const { sorted, placeOf, wanted } = this;
    this.sort(ends, edges);
    const last = 2 * edges - 1;
    let length = 0;
    let place = 0;
    do {
      wanted[length++] = place;
      wanted[length++] = place ^ 1;
      const end = sorted[place ^ 1];
      place = placeOf[end === last ? 0 : end === 0 ? last : end & 1 ? end + 1 : end - 1];
    } while (place !== 0);
    return length === 2 * edges;
  }

  /**
   * Plans the double bridge on four removed edges, which turns segments A B C D into A D C B and
   * reverses none. No sequence of alternating edges undoes it.
   */
  planDoubleBridge(ends: Int32Array): void {
    this.sort(ends, 4);
    this.wanted.set([0, 1, 6, 7, 4, 5, 2, 3]);
  }

  /** The vertex at this step of the planned tour: the new edges are (1, 2), (3, 4) and so on. */
  planned(ends: Int32Array, step: number): number {
    return ends[this.sorted[this.wanted[step]]];
  }

  /** Brings each segment in turn to its place, by at most two reversals. */
  apply(ends: Int32Array, edges: number): void {
    const { current, wanted } = this;
    for (let place = 0; place < 2 * edges; place++) current[place] = place;
    for (let step = 2; step < 2 * edges; step += 2) {
      let found = step;
      while (current[found] !== wanted[step]) found++;
      if (found === step) continue;
      if (found & 1) {
        this.reverse(ends, step, found);
      } else {
        // Taking along the segments that already follow in order saves reversals.
        let end = found + 1;
        while (end + 1 < 2 * edges && current[end + 1] === wanted[step + end + 1 - found]) end += 2;
        this.reverse(ends, step, end);
        this.reverse(ends, step, step + end - found);
      }
    }
  }

  /** A point that `undo` can return to. */
  get mark(): number {
    return this.journal.length;
  }

  undo(mark: number): void {
    const { journal } = this;
    for (; journal.length > mark; journal.length -= 3) {
      const { items, length } = journal;
      this.tour.reverse(items[length - 3], items[length - 1], items[length - 2]);
    }
  }

  /** Forgets the way back; the mark is then 0. */
  keep(): void {
    this.journal.length = 0;
  }

  private reverse(ends: Int32Array, from: number, to: number): void {
    const { current, sorted, journal } = this;
    const before = ends[sorted[current[from - 1]]];
    const first = ends[sorted[current[from]]];
    const last = ends[sorted[current[to]]];
    this.tour.reverse(before, first, last);
    journal.push(before);
    journal.push(first);
    journal.push(last);
    for (; from < to; from++, to--) {
      const place = current[from];
      current[from] = current[to];
      current[to] = place;
    }
  }

  private sort(ends: Int32Array, edges: number): void {
    const { tour, positions, leftEnds, sorted, placeOf } = this;
    for (let edge = 0; edge < edges; edge++) {
      const left = tour.next(ends[2 * edge]) === ends[2 * edge + 1] ? 2 * edge : 2 * edge + 1;
      const position = tour.position(ends[left]);
      let rank = edge;
      for (; rank > 0 && positions[rank - 1] > position; rank--) {
        positions[rank] = positions[rank - 1];
        leftEnds[rank] = leftEnds[rank - 1];
      }
      positions[rank] = position;
      leftEnds[rank] = left;
    }
    for (let rank = 0; rank < edges; rank++) {
      const before = (rank === 0 ? 2 * edges : 2 * rank) - 1;
      placeOf[(sorted[before] = leftEnds[rank])] = before;
      placeOf[(sorted[2 * rank] = leftEnds[rank] ^ 1)] = 2 * rank;
    }
  }
}
