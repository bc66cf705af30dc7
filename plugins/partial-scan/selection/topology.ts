/** BALLAST on Gupta's topology graph, in which clouds are nodes and registers are arcs. */
import { bitIndex } from "scanloom/sdk/circuit";
import { DisjointSets, minimumFeedbackSet, sumOf, topologicalOrder } from "scanloom/sdk/math";
import type { Candidates } from "scanloom/sdk/selection";
import { minimumCut } from "./minimum-cut.js";

export interface Arc {
  readonly from: number;
  readonly to: number;
  /** The cost of scanning it. */
  readonly width: number;
  readonly holds: boolean;
}

export interface Register extends Arc {
  readonly vertices: readonly number[];
}

/** Above this many arcs, cutting takes far longer than it can gain over a greedy choice. */
const MAXIMUM_ARCS_TO_CUT = 300;

/** Two arcs that may not be scanned, and so are infinitely wide, tie. */
export function widerFirst(one: Arc, other: Arc): number {
  return one.width === other.width ? 0 : other.width - one.width;
}

/** Flip-flops with the same clouds on both sides and the same enable are one register. */
export function registersOf(
  { graph, weights, required }: Candidates,
  enableOf: ReadonlyMap<number, string>,
): Register[] {
  const cloudOf = graph.paths().clouds();
  const registers = new Map<string, Arc & { width: number; vertices: number[] }>();
  graph.instances.forEach((instance, vertex) => {
    if (required.has(vertex)) return;
    const { next, output } = graph.logic.bits[bitIndex(graph.logic, instance, 0)];
    const [from, to] = [cloudOf[next], cloudOf[output]];
    const key = `${from} ${to} ${enableOf.get(vertex)} ${weights[vertex] === Infinity}`;
    if (!registers.has(key))
      registers.set(key, { from, to, width: 0, holds: enableOf.has(vertex), vertices: [] });
    registers.get(key)!.width += weights[vertex];
    registers.get(key)!.vertices.push(vertex);
  });
  return [...registers.values()];
}

/** The same arcs on nodes numbered from 0. */
function renumbered(arcs: readonly Arc[]): { size: number; arcs: Arc[] } {
  const numbers = new Map<number, number>();
  const numberOf = (node: number): number =>
    numbers.get(node) ?? numbers.set(node, numbers.size).size - 1;
  const own = arcs.map((arc) => ({ ...arc, from: numberOf(arc.from), to: numberOf(arc.to) }));
  return { size: numbers.size, arcs: own };
}

/** A B-structure: no cycle, one length between any two nodes, and every HOLD arc a bridge. */
export function isBalanced(given: readonly Arc[]): boolean {
  const { size, arcs } = renumbered(given);
  const successors = Array.from({ length: size }, (): number[] => []);
  const parts = new DisjointSets(size);
  for (const { from, to, holds } of arcs) {
    successors[from].push(to);
    if (!holds) parts.join(from, to);
  }
  if (topologicalOrder(successors).length < size) return false;
  if (!arcs.every(({ from, to, holds }) => !holds || parts.join(from, to))) return false;
  const inner = new Set(arcs.map(({ to }) => to));
  return [...successors.keys()].every((root) => {
    const levels = new Map(inner.has(root) ? [] : [[root, 0]]);
    for (const [node, level] of levels) {
      for (const to of successors[node]) {
        if ((levels.get(to) ?? level + 1) !== level + 1) return false;
        levels.set(to, level + 1);
      }
    }
    return true;
  });
}

/** The arcs of an acyclic graph to leave unscanned: it is cut in two, balanced, and partly rejoined. */
export function balance<Own extends Arc>(arcs: readonly Own[]): Own[] {
  if (isBalanced(arcs)) return [...arcs];
  const numbered = renumbered(arcs);
  const side = minimumCut(numbered.size, numbered.arcs);
  const endsInside = numbered.arcs.map(
    ({ from, to }) => Number(side.has(from)) + Number(side.has(to)),
  );
  const [outside, cut, inside] = [0, 1, 2].map((ends) =>
    arcs.filter((_, at) => endsInside[at] === ends),
  );
  const kept = [...balance(inside), ...balance(outside)];
  const loading: Own[] = [];
  cut.sort(widerFirst);
  for (const arc of cut)
    if (!arc.holds && isBalanced([...kept, ...loading, arc])) loading.push(arc);
  const holding = cut.find(({ holds }) => holds);
  const loadingWidth = sumOf(loading, ({ width }) => width);
  return [...kept, ...(holding && holding.width > loadingWidth ? [holding] : loading)];
}

/** The registers that BALLAST leaves unscanned; none for a graph too large to cut. */
export async function ballastKernel(registers: readonly Register[]): Promise<Register[]> {
  const open = registers.filter(({ from, to }) => from !== to);
  if (open.length > MAXIMUM_ARCS_TO_CUT) return [];
  const following = open.map(({ to }) => [...open.keys()].filter((next) => open[next].from === to));
  const { vertices, unbreakable } = await minimumFeedbackSet(
    following,
    open.map(({ width }) => width),
  );
  const cut = new Set([...vertices, ...unbreakable]);
  return balance(open.filter((_, index) => !cut.has(index)));
}
