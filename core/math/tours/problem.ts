/** An order to be found for the nodes 0 to `size - 1`. */
export interface TourProblem {
  readonly size: number;
  /**
   * The cost of going from one node to the next, which counts to about a thousandth.
   * `Infinity` forbids the hop: the result has as few of those as the search can manage.
   */
  readonly cost: (from: number, to: number) => number;
  /** Both directions of every hop cost the same, which makes the search quicker and better. */
  readonly symmetric: boolean;
  /**
   * The successors worth trying, in any order; the cheapest few are kept. Without this every pair
   * is priced once, which suits up to a few thousand nodes.
   */
  readonly neighbours?: (node: number) => Iterable<number>;
  /** Asks for an open path, and prices its first and last node. Without it the tour is closed. */
  readonly ends?: {
    readonly first: (node: number) => number;
    readonly last: (node: number) => number;
  };
}

export interface TourOptions {
  readonly seed: number;
  /** How often to disturb the tour and repair it. Time grows in step with this. */
  readonly kicks?: number;
  /** An order to start from; the result is never worse. */
  readonly initial?: ArrayLike<number>;
}
