/**
 * Turns any problem into a closed symmetric one, so that one search serves them all. A path gets
 * two terminals joined by a fixed edge. With asymmetric costs each node becomes an entry and an
 * exit joined by a fixed edge (Jonker and Volgenant), and other edges only join exits to entries.
 */
import type { TourProblem } from "./problem.js";

/** Weights are whole numbers, so that sums are exact and no search circles on rounding errors. */
const UNITS_PER_COST = 1024;
const FORBIDDEN = 2 ** 44;
const HEAVIEST = 2 ** 40;
const MAXIMUM_CACHED_WEIGHTS = 2 ** 16;

/** Each vertex's lightest edges, lightest first: vertex `v` has `count[v]`, from `v * width` on. */
export class Candidates {
  readonly count: Uint8Array;
  readonly vertex: Int32Array;
  readonly weight: Float64Array;

  constructor(
    size: number,
    readonly width: number,
  ) {
    this.count = new Uint8Array(size);
    this.vertex = new Int32Array(size * width);
    this.weight = new Float64Array(size * width);
  }

  offer(from: number, to: number, weight: number): void {
    const first = from * this.width;
    let slot = first + this.count[from];
    const full = this.count[from] === this.width;
    if (weight >= FORBIDDEN || (full && weight >= this.weight[slot - 1])) return;
    for (let each = first; each < slot; each++) if (this.vertex[each] === to) return;
    if (full) slot--;
    else this.count[from]++;
    for (; slot > first && this.weight[slot - 1] > weight; slot--) {
      this.vertex[slot] = this.vertex[slot - 1];
      this.weight[slot] = this.weight[slot - 1];
    }
    this.vertex[slot] = to;
    this.weight[slot] = weight;
  }
}

export interface Graph {
  readonly size: number;
  readonly weight: (one: number, other: number) => number;
  /** The other end of each vertex's fixed edge, or -1. */
  readonly partner: Int32Array;
  readonly candidates: Candidates;
  /** Between orders of the problem's nodes and cycles of vertices. */
  encode(order: ArrayLike<number>): Int32Array;
  decode(cycle: Int32Array): Int32Array;
}

function weightOf(cost: number): number {
  return cost < Infinity
    ? Math.max(-HEAVIEST, Math.min(HEAVIEST, Math.round(cost * UNITS_PER_COST)))
    : FORBIDDEN;
}

/** The weights of a path's end. A constant changes no choice, so the best node gets 0. */
function endWeights(size: number, cost: (node: number) => number): Float64Array {
  const weights = Float64Array.from({ length: size }, (_, node) => weightOf(cost(node)));
  const least = weights.reduce((a, b) => Math.min(a, b));
  return weights.map((weight) => (weight === FORBIDDEN ? weight : weight - least));
}

/** Remembers recent weights. The search dwells on one place at a time, so a small table serves. */
function remembered(
  size: number,
  weight: (from: number, to: number) => number,
): (from: number, to: number) => number {
  const bits = Math.ceil(Math.log2(Math.min(MAXIMUM_CACHED_WEIGHTS, size * size)));
  const mask = (1 << bits) - 1;
  const stride = size * size <= MAXIMUM_CACHED_WEIGHTS ? size : 257;
  // Each slot is a key and its weight.
  const table = new Float64Array(2 << bits).fill(-1);
  return (from, to) => {
    const slot = 2 * ((from * stride + to) & mask);
    if (table[slot] !== from * size + to) {
      table[slot] = from * size + to;
      table[slot + 1] = weight(from, to);
    }
    return table[slot + 1];
  };
}

function forEachHop(
  { size, neighbours }: TourProblem,
  visit: (from: number, to: number) => void,
): void {
  for (let from = 0; from < size; from++) {
    if (neighbours) {
      for (const to of neighbours(from)) if (to !== from) visit(from, to);
    } else {
      // Starting after the node itself spreads ties over all nodes.
      for (let step = 1; step < size; step++) visit(from, (from + step) % size);
    }
  }
}

/** The cycle from `start` on, in the direction that reaches its partner last. */
function readFrom(cycle: Int32Array, start: number, partner: number): Int32Array {
  const { length } = cycle;
  const at = cycle.indexOf(start);
  const step = cycle[(at + 1) % length] === partner ? length - 1 : 1;
  return cycle.map((_, index) => cycle[(at + index * step) % length]);
}

function symmetricGraph(problem: TourProblem, width: number): Graph {
  const { size: nodes, cost, ends } = problem;
  const size = ends ? nodes + 2 : nodes;
  const terminals = ends ? [endWeights(nodes, ends.first), endWeights(nodes, ends.last)] : [];
  const price = (one: number, other: number): number => {
    if (one < nodes)
      return other < nodes ? weightOf(cost(one, other)) : terminals[other - nodes][one];
    return other < nodes ? terminals[one - nodes][other] : 0;
  };
  const weight = size * size <= MAXIMUM_CACHED_WEIGHTS ? remembered(size, price) : price;
  const partner = new Int32Array(size).fill(-1);
  if (ends) partner.set([nodes + 1, nodes], nodes);
  const candidates = new Candidates(size, width);
  forEachHop(problem, (from, to) => candidates.offer(from, to, weight(from, to)));
  terminals.forEach((weights, end) =>
    weights.forEach((each, node) => {
      candidates.offer(node, nodes + end, each);
      candidates.offer(nodes + end, node, each);
    }),
  );
  return {
    size,
    weight,
    partner,
    candidates,
    encode: (order) => Int32Array.from(Array.from(order).concat(ends ? [nodes + 1, nodes] : [])),
    decode: (cycle) => (ends ? readFrom(cycle, nodes, nodes + 1).slice(1, -1) : cycle),
  };
}

/** Node `n` has the entry `2n` and the exit `2n + 1`. A path's terminals are one more node. */
function doubledGraph(problem: TourProblem, width: number): Graph {
  const { size: nodes, cost, ends } = problem;
  const count = ends ? nodes + 1 : nodes;
  const [first, last] = ends ? [endWeights(nodes, ends.first), endWeights(nodes, ends.last)] : [];
  const hop = remembered(count, (from, to) => {
    if (from === to) return FORBIDDEN;
    return from === nodes ? first![to] : to === nodes ? last![from] : weightOf(cost(from, to));
  });
  const candidates = new Candidates(2 * count, width);
  const offer = (from: number, to: number): void => {
    candidates.offer(2 * from + 1, 2 * to, hop(from, to));
    candidates.offer(2 * to, 2 * from + 1, hop(from, to));
  };
  forEachHop(problem, offer);
  for (let node = 0; ends && node < nodes; node++) {
    offer(nodes, node);
    offer(node, nodes);
  }
  return {
    size: 2 * count,
    weight(one, other) {
      if (((one ^ other) & 1) === 0) return Infinity;
      return one & 1 ? hop(one >> 1, other >> 1) : hop(other >> 1, one >> 1);
    },
    partner: Int32Array.from({ length: 2 * count }, (_, vertex) => vertex ^ 1),
    candidates,
    encode: (order) =>
      Int32Array.from(
        { length: 2 * count },
        (_, index) => 2 * (order[index >> 1] ?? nodes) + (index & 1),
      ),
    decode(cycle) {
      const vertices = readFrom(cycle, 2 * count - 1, 2 * count - 2);
      return Int32Array.from({ length: nodes }, (_, index) => vertices[2 * index + 1] >> 1);
    },
  };
}

export function graphOf(problem: TourProblem, width: number): Graph {
  return problem.symmetric ? symmetricGraph(problem, width) : doubledGraph(problem, width);
}
