/** Scheduling tests that are never interrupted (Lin, chapter 7). */
import { indexesWhere } from "../numbers.js";

export const CONFLICT = 0;
/** They share a generator, so they overlap only if they start and end together. */
export const TOGETHER = 1;
export const COMPATIBLE = 2;
/** One takes its patterns from the other's signature. They overlap only within a macro embedding. */
export const FEEDS = 3;

export type Relation = (left: number, right: number) => number;

/** Tests that start together. Its children run one after the other, from the same start. */
export interface ScheduleNode {
  readonly tests: number[];
  readonly clocks: number;
  readonly start: number;
  /** -1 for a root; a parent comes before its children. */
  readonly parent: number;
  readonly children: number[];
}

export interface Schedule {
  readonly nodes: readonly ScheduleNode[];
  readonly clocks: number;
}

const levelOf = (clocks: number): number => Math.floor(Math.log2(clocks));

/** Takes the tests longest first, and puts each where it leaves the most room. */
export function scheduleTests(lengths: readonly number[], relation: Relation): Schedule {
  const nodes: ScheduleNode[] = [];
  const slack: number[] = [];
  let clocks = 0;
  for (const test of [...lengths.keys()].sort((a, b) => lengths[b] - lengths[a] || a - b)) {
    const length = lengths[test];
    const relations = nodes.map(({ tests }) =>
      tests.reduce((worst, other) => worst && Math.min(worst, relation(test, other)), COMPATIBLE),
    );
    const clashesBelow: boolean[] = nodes.map(() => false);
    for (let index = nodes.length - 1; index >= 0; index--) {
      const clashes = clashesBelow[index] || relations[index] !== COMPATIBLE;
      if (clashes && nodes[index].parent >= 0) clashesBelow[nodes[index].parent] = true;
    }
    // By node: the tests on its path from the root, or -1 if one of them rules out a child.
    const beside: number[] = [];
    let best = { node: -1, score: 0, beside: 0, joins: false };
    nodes.forEach((node, index) => {
      const above = node.parent < 0 ? 0 : beside[node.parent];
      const worst = above < 0 ? CONFLICT : relations[index];
      const count = above + node.tests.length;
      beside.push(worst === COMPATIBLE ? count : -1);
      if (worst === CONFLICT || (worst === TOGETHER && clashesBelow[index])) return;
      const sameLevel = levelOf(node.clocks) === levelOf(length);
      const joins = sameLevel || worst === TOGETHER;
      const score = sameLevel ? Math.max(slack[index], length) : joins ? 0 : slack[index] - length;
      if (score > best.score || (score === best.score && count > best.beside))
        best = { node: index, score, beside: count, joins };
    });
    const host: ScheduleNode | undefined = nodes[best.node];
    if (best.joins) {
      host.tests.push(test);
      continue;
    }
    const start = host ? host.start + host.clocks - slack[best.node] : clocks;
    if (host) slack[best.node] -= length;
    else clocks += length;
    host?.children.push(nodes.length);
    nodes.push({ tests: [test], clocks: length, start, parent: best.node, children: [] });
    slack.push(length);
  }
  return { nodes, clocks };
}

/** One for each leaf, in the order of time: the nodes from its root down, and its length. */
export function segmentsOf({ nodes }: Schedule): { nodes: number[]; clocks: number }[] {
  const leaves = indexesWhere(nodes, ({ children }) => children.length === 0);
  leaves.sort((a, b) => nodes[a].start - nodes[b].start);
  return leaves.map((leaf, index) => {
    const path = [leaf];
    while (nodes[path[0]].parent >= 0) path.unshift(nodes[path[0]].parent);
    const root = nodes[path[0]];
    const end = nodes[leaves[index + 1]]?.start ?? root.start + root.clocks;
    return { nodes: path, clocks: end - nodes[leaf].start };
  });
}

const CLIQUE_STEPS = 200_000;

/**
 * No schedule is shorter than the heaviest set of tests that all conflict. If the search is cut
 * short, the heaviest set found is a bound all the same.
 */
export function lowerBound(lengths: readonly number[], relation: Relation): number {
  let best = 0;
  const tests = [...lengths.keys()].sort((a, b) => lengths[b] - lengths[a]);
  const stack = [{ weight: 0, candidates: tests }];
  for (let steps = 0; stack.length > 0 && steps < CLIQUE_STEPS; steps++) {
    const { weight, candidates } = stack.pop()!;
    best = Math.max(best, weight);
    if (candidates.reduce((sum, test) => sum + lengths[test], weight) <= best) continue;
    const [first, ...rest] = candidates;
    const rivals = rest.filter((test) => relation(first, test) === CONFLICT);
    stack.push({ weight, candidates: rest });
    stack.push({ weight: weight + lengths[first], candidates: rivals });
  }
  return best;
}
