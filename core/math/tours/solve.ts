import { Random } from "../random.js";
import { graphOf } from "./graph.js";
import { greedyCycle } from "./greedy.js";
import type { TourOptions, TourProblem } from "./problem.js";
import { TourSearch } from "./search.js";

const SYMMETRIC = { width: 10, edges: 3, fewestEdges: 2, steps: 10, breadth: [10, 5], walk: 12 };
/** Fixed edges leave only exchanges that reverse nothing, so more candidates are tried. */
const ASYMMETRIC = { width: 10, edges: 3, fewestEdges: 3, steps: 6, breadth: [10, 8], walk: 12 };

const KICKS_PER_NODE = 5;
const MAXIMUM_KICKS = 8000;

/** The default effort, which stops growing with size: a large tour is good without many kicks. */
export function usualKicks(size: number): number {
  return Math.min(size * KICKS_PER_NODE, MAXIMUM_KICKS);
}

/** A short closed tour, or open path, through every node. The same seed gives the same order. */
export function solveTour(
  problem: TourProblem,
  { seed, kicks = usualKicks(problem.size), initial }: TourOptions,
): Int32Array {
  if (problem.size < (problem.ends ? 2 : 3))
    return new Int32Array(problem.size).map((_, node) => node);
  const shape = problem.symmetric ? SYMMETRIC : ASYMMETRIC;
  const graph = graphOf(problem, shape.width);
  const cycle = initial ? graph.encode(initial) : greedyCycle(graph);
  const search = new TourSearch(graph, cycle, shape);
  const random = new Random(seed);
  // Kicks sweep along the first tour: that spreads them evenly, and keeps memory access local.
  const stride = Math.max(1, Math.floor(graph.size / kicks));
  for (let kick = 0; kick < kicks; kick++) {
    search.kick(cycle[(kick * stride + random.below(stride)) % graph.size], random);
  }
  return graph.decode(search.tour.toArray());
}
