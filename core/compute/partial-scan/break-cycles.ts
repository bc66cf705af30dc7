import { reversed, topologicalOrder } from "../graphs/digraph.js";
import type { Digraph } from "../graphs/digraph.js";
import { FEEDBACK_BUDGET, minimumFeedbackSet } from "../graphs/feedback-set.js";
import type { FlipFlopGraph } from "./flip-flop-graph.js";

/** What a selector chooses from. Vertices are those of `graph`. */
export interface Candidates {
  readonly graph: FlipFlopGraph;
  /** The bits that scanning each flip-flop costs; `Infinity` where it may not be scanned. */
  readonly weights: readonly number[];
  /** Scanned in any case. */
  readonly required: ReadonlySet<number>;
}

export interface Choice {
  readonly scanned: ReadonlySet<number>;
  /** Whether no lighter set breaks the cycles; absent where the method does not aim at that. */
  readonly optimal?: boolean;
}

export function weightOf({ weights }: Candidates, scanned: Iterable<number>): number {
  return [...scanned].reduce((sum, vertex) => sum + weights[vertex], 0);
}

/** `nodes` bounds the search of each integer program; 0 leaves the reductions and a greedy choice. */
export async function breakCycles(
  { graph, weights, required }: Candidates,
  selfLoops: boolean,
  nodes = FEEDBACK_BUDGET.nodes,
): Promise<Choice> {
  const budget = { ...FEEDBACK_BUDGET, nodes, rounds: nodes > 0 ? FEEDBACK_BUDGET.rounds : 0 };
  const set = await minimumFeedbackSet(graph.among(required, selfLoops), weights, budget);
  return { scanned: new Set([...required, ...set.vertices]), optimal: set.optimal };
}

/** Walks the graph, and cuts each path at the last place that keeps it within the limit. */
function cutDeepPaths(edges: Digraph, weights: readonly number[], limit: number): number[] {
  const order = topologicalOrder(edges);
  // The flip-flops that may not be scanned and that follow each one in a row.
  const forced = new Int32Array(edges.length);
  for (const from of order.toReversed())
    for (const to of edges[from])
      if (weights[to] === Infinity) forced[from] = Math.max(forced[from], forced[to] + 1);
  const before = new Int32Array(edges.length);
  return order.filter((from) => {
    const isCut = before[from] + forced[from] >= limit && weights[from] < Infinity;
    for (const to of isCut ? [] : edges[from]) before[to] = Math.max(before[to], before[from] + 1);
    return isCut;
  });
}

/** Scans more flip-flops until no path has over `limit` unscanned ones. It is a heuristic. */
export function limitDepth(candidates: Candidates, choice: Choice, limit = Infinity): Choice {
  const { graph, weights } = candidates;
  if (graph.depth(choice.scanned) <= limit) return choice;
  const edges = graph.among(choice.scanned, false);
  const [forwards, backwards] = [edges, reversed(edges)].map(
    (each) => new Set([...choice.scanned, ...cutDeepPaths(each, weights, limit)]),
  );
  const isLighter = weightOf(candidates, backwards) < weightOf(candidates, forwards);
  return { scanned: isLighter ? backwards : forwards };
}
