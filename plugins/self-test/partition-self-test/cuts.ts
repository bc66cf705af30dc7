/** The fewest register bits to cut so that every kernel is balanced (Lin, chapter 5). */
import { DisjointSets } from "scanloom/sdk/math";
import { indexesWhere } from "../numbers.js";
import { blocksOf, cutBits, incidentEdges, subgraph, type CircuitGraph } from "./circuit-graph.js";
import { cutSeriesParallel } from "./series-parallel.js";
import { Violations } from "./violations.js";

/** Edge visits that the searches of one graph may take together. */
const SEARCH_WORK = 20_000_000;
/** A larger block keeps its greedy cuts. */
const MAXIMUM_SEARCHED_EDGES = 2000;
const MAXIMUM_RERUNS = 16;

export interface Solution {
  readonly cuts: readonly number[];
  readonly optimal: boolean;
}

interface Cluster {
  readonly vertices: number[];
  edges: number[];
  width: number;
}

/**
 * Starts with every register cut, and merges two kernels whenever all registers between them fit
 * one assignment of levels, which makes the result balanced. Wide registers are spared first.
 */
function cutGreedily(graph: CircuitGraph, maxWidth: number): number[] {
  const { sourceBits, edges } = graph;
  const level = sourceBits.map(() => 0);
  const isCut = edges.map(({ choice }) => choice !== "keep");
  const clusterOf = incidentEdges(graph).map((own, vertex): Cluster => {
    const entering = own.filter((edge) => isCut[edge] && edges[edge].to === vertex);
    return { vertices: [vertex], edges: own, width: sourceBits[vertex] + cutBits(graph, entering) };
  });
  const gapAt = (edge: number): number =>
    level[edges[edge].to] - level[edges[edge].from] - Math.sign(edges[edge].bits);
  const refused = new Set<number>();
  const kept = indexesWhere(edges, ({ choice }) => choice === "keep");
  const free = indexesWhere(edges, ({ choice }) => choice === "free");
  for (const edge of [...kept, ...free.sort((a, b) => edges[b].bits - edges[a].bits)]) {
    const ends = [clusterOf[edges[edge].from], clusterOf[edges[edge].to]];
    if (ends[0] === ends[1] || refused.has(edge)) continue;
    const [small, large] = ends.sort((a, b) => a.edges.length - b.edges.length);
    const shiftFor = (each: number): number =>
      clusterOf[edges[each].from] === small ? gapAt(each) : -gapAt(each);
    const shift = shiftFor(edge);
    let width = small.width + large.width;
    if (isCut[edge]) {
      const between = small.edges.filter((each) =>
        [edges[each].from, edges[each].to].some((end) => clusterOf[end] === large),
      );
      width -= cutBits(graph, between);
      const fits = between.every(
        (each) => edges[each].choice === "free" && shiftFor(each) === shift,
      );
      for (const each of between) refused.add(each);
      if (!fits || width > maxWidth) continue;
      for (const each of between) isCut[each] = false;
    }
    for (const vertex of small.vertices) {
      level[vertex] += shift;
      clusterOf[vertex] = large;
      large.vertices.push(vertex);
    }
    for (const each of small.edges) large.edges.push(each);
    large.width = width;
  }
  return [...edges.keys()].filter((edge) => isCut[edge]);
}

/** Branch and bound: of the edges of a violation, the first is cut; or it is kept and the next is. */
function search(
  graph: CircuitGraph,
  maxWidth: number,
  budget: { work: number },
): Solution | undefined {
  const { edges } = graph;
  const violations = new Violations(graph, maxWidth);
  const { isCut } = violations;
  const cutsNow = (): number[] => [...edges.keys()].filter((edge) => isCut[edge]);
  let best: number[] | undefined = cutGreedily(graph, maxWidth);
  // Levels say nothing of registers that must be kept, so with those the greedy cuts need a check.
  if (edges.some(({ choice, bits }) => choice === "keep" && bits > 0)) {
    const check = new Violations(graph, maxWidth);
    for (const edge of best) check.isCut[edge] = 1;
    if (check.find()) best = indexesWhere(edges, ({ choice }) => choice !== "keep");
    for (const edge of best) check.isCut[edge] = 1;
    if (check.find()) best = undefined;
  }
  if (edges.length > MAXIMUM_SEARCHED_EDGES) return best && { cuts: best, optimal: false };
  let bound = best ? cutBits(graph, best) : Infinity;
  const isDecided = edges.map(({ choice }) => choice !== "free");
  function branch(bits: number): void {
    const violation = violations.find();
    if (!violation) {
      [best, bound] = [cutsNow(), bits];
      return;
    }
    const options = violation
      .filter((edge) => !isDecided[edge])
      .sort((a, b) => edges[a].bits - edges[b].bits);
    for (const edge of options) {
      if (bits + edges[edge].bits >= bound || violations.work > budget.work) break;
      isDecided[edge] = true;
      isCut[edge] = 1;
      branch(bits + edges[edge].bits);
      isCut[edge] = 0;
    }
    for (const edge of options) isDecided[edge] = false;
  }
  if (cutBits(graph, cutsNow()) < bound) branch(cutBits(graph, cutsNow()));
  const optimal = violations.work <= budget.work;
  budget.work = Math.max(0, budget.work - violations.work);
  return best && { cuts: best, optimal };
}

function componentsOf({ sourceBits, edges }: CircuitGraph): number[][] {
  const sets = new DisjointSets(sourceBits.length);
  for (const { from, to } of edges) sets.join(from, to);
  const components = sourceBits.map((): number[] => []);
  edges.forEach(({ from }, edge) => components[sets.find(from)].push(edge));
  return components.filter((own) => own.length > 0);
}

/**
 * `undefined` if registers that must be kept form a cycle or an unbalanced reconvergence. A kernel
 * is wider than `maxWidth` only where no cut can divide it.
 */
export function findCuts(graph: CircuitGraph, maxWidth = Infinity): Solution | undefined {
  const budget = { work: SEARCH_WORK };
  const cuts: number[] = [];
  let optimal = true;
  for (const edges of maxWidth === Infinity ? blocksOf(graph) : componentsOf(graph)) {
    if (edges.every((edge) => graph.edges[edge].bits === 0)) continue;
    const part = subgraph(graph, edges);
    const reduced = maxWidth === Infinity ? cutSeriesParallel(part) : undefined;
    const solution = reduced ? { cuts: reduced, optimal: true } : search(part, maxWidth, budget);
    if (!solution) return undefined;
    for (const edge of solution.cuts) cuts.push(edges[edge]);
    optimal &&= solution.optimal;
  }
  return { cuts: cuts.sort((a, b) => a - b), optimal };
}

/** Up to `count` solutions as good as the best: each further one forbids a cut of the first. */
export function findFamily(graph: CircuitGraph, maxWidth: number, count: number): Solution[] {
  const first = findCuts(graph, maxWidth);
  if (!first) return [];
  const family = new Map([[first.cuts.join(), first]]);
  const chosen = first.cuts.filter(
    (edge) => graph.edges[edge].choice === "free" && !graph.edges[edge].concurrent,
  );
  for (const edge of first.optimal ? chosen.slice(0, MAXIMUM_RERUNS) : []) {
    if (family.size >= count) break;
    const edges = graph.edges.with(edge, { ...graph.edges[edge], choice: "keep" });
    const other = findCuts({ ...graph, edges }, maxWidth);
    if (other && cutBits(graph, other.cuts) === cutBits(graph, first.cuts))
      family.set(other.cuts.join(), other);
  }
  return [...family.values()];
}
