import { reversed, topologicalOrder, type Digraph } from "../../math/graphs/digraph.js";
import { scanCostOf, type Candidates, type Choice } from "./choice.js";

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
  const isLighter = scanCostOf(candidates, backwards) < scanCostOf(candidates, forwards);
  return { scanned: isLighter ? backwards : forwards };
}
