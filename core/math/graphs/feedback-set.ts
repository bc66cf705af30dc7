/** The lightest set of vertices that every cycle passes: by reductions, then an integer program. */
import { minimise, type Row } from "../integer-program.js";
import { sumOf } from "../sums.js";
import { strongComponents, type Digraph } from "./digraph.js";
import { ReducibleGraph } from "./reducible-graph.js";

export interface FeedbackSet {
  readonly vertices: readonly number[];
  /** False when the budget ended the search: the set is then the best found. */
  readonly optimal: boolean;
  /** Vertices that stand for the cycles on which no vertex may be taken. */
  readonly unbreakable: readonly number[];
}

/** Limits on each part that the reductions leave. */
export interface FeedbackBudget {
  /** Programs solved, each with the cycles that the one before missed. */
  readonly rounds: number;
  readonly nodes: number;
  readonly vertices: number;
}

export const FEEDBACK_BUDGET: FeedbackBudget = { rounds: 40, nodes: 500, vertices: 400 };

/** A shortest cycle through a vertex whose other vertices avoid `removed`, if there is one. */
export function shortestCycle(
  graph: Digraph,
  start: number,
  removed: ReadonlySet<number>,
): number[] | undefined {
  const parent = new Map([[start, -1]]);
  for (const vertex of parent.keys()) {
    for (const to of graph[vertex]) {
      if (to !== start) {
        if (!removed.has(to) && !parent.has(to)) parent.set(to, vertex);
        continue;
      }
      const cycle: number[] = [];
      for (let member = vertex; member >= 0; member = parent.get(member)!) cycle.push(member);
      return cycle;
    }
  }
  return undefined;
}

/** A minimal set: it holds `start` where that is needed, and the busiest vertices for the rest. */
function greedySet(graph: Digraph, weights: readonly number[], start: Iterable<number>): number[] {
  const begun = new Set(start);
  const rest = new ReducibleGraph(
    graph.map((successors, vertex) => (begun.has(vertex) ? [] : successors)),
    weights,
  );
  while (rest.successors.size > 0) {
    rest.take(rest.busiest());
    rest.reduceVertices();
  }
  const set = new Set([...begun, ...rest.taken]);
  for (const vertex of [...set].reverse())
    if (!shortestCycle(graph, vertex, set)) set.delete(vertex);
  return [...set];
}

async function solvePart(
  graph: Digraph,
  weights: readonly number[],
  budget: FeedbackBudget,
): Promise<{ vertices: number[]; optimal: boolean }> {
  let best = greedySet(graph, weights, []);
  if (graph.length > budget.vertices) return { vertices: best, optimal: false };
  const weigh = (set: Iterable<number>): number => sumOf([...set], (vertex) => weights[vertex]);
  const rows = new Map<string, Row>();
  function mustBreak(cycle: readonly number[]): void {
    const terms = cycle.toSorted((a, b) => a - b).map((vertex) => [vertex, 1] as const);
    rows.set(terms.join(), { terms, atLeast: 1 });
  }
  graph.forEach((successors, from) => {
    for (const to of successors) if (graph[to].includes(from)) mustBreak([from, to]);
  });
  const variables = weights.map((cost) => ({ cost, high: 1 }));
  let chosen = new Set<number>();
  for (let round = 0; round < budget.rounds; round++) {
    for (const vertex of graph.keys()) {
      const cycle = chosen.has(vertex) ? undefined : shortestCycle(graph, vertex, chosen);
      if (cycle) mustBreak(cycle);
    }
    const solution = await minimise(variables, [...rows.values()], budget.nodes);
    chosen = new Set([...graph.keys()].filter((vertex) => solution?.values[vertex]));
    const completed = greedySet(graph, weights, chosen);
    if (weigh(completed) < weigh(best)) best = completed;
    if (!solution?.optimal) break;
    // The program knows only some of the cycles, so its optimum is a lower bound.
    if (weigh(best) <= weigh(chosen)) return { vertices: best, optimal: true };
  }
  return { vertices: best, optimal: false };
}

/** A loop on one vertex counts as a cycle. A vertex of infinite weight is never taken. */
export async function minimumFeedbackSet(
  graph: Digraph,
  weights: readonly number[],
  budget = FEEDBACK_BUDGET,
): Promise<FeedbackSet> {
  const { successors, taken, unbreakable } = new ReducibleGraph(graph, weights);
  const core = graph.map((_, vertex) => [...(successors.get(vertex) ?? [])]);
  const vertices = [...taken];
  let optimal = true;
  for (const members of strongComponents(core).filter(({ length }) => length > 1)) {
    const position = new Map(members.map((vertex, index) => [vertex, index]));
    const part = await solvePart(
      members.map((from) => core[from].flatMap((to) => position.get(to) ?? [])),
      members.map((vertex) => weights[vertex]),
      budget,
    );
    for (const index of part.vertices) vertices.push(members[index]);
    optimal &&= part.optimal;
  }
  return { vertices: vertices.sort((a, b) => a - b), optimal, unbreakable };
}
