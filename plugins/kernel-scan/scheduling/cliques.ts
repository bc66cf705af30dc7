/** Steps of the search that each clique of the limit may take. */
const STEPS_PER_CLIQUE = 20;

/**
 * The sets of nodes that are all joined and cannot grow (Bron and Kerbosch, with a pivot). There
 * may be exponentially many: `complete` is false if the search stopped at the limit.
 */
export function maximalCliques(
  nodes: readonly number[],
  joined: (one: number, other: number) => boolean,
  limit: number,
): { cliques: number[][]; complete: boolean } {
  const cliques: number[][] = [];
  const pending = [{ clique: [] as number[], open: nodes, closed: [] as readonly number[] }];
  const around = (node: number, others: readonly number[]): number[] =>
    others.filter((other) => other !== node && joined(node, other));
  for (let steps = limit * STEPS_PER_CLIQUE; pending.length > 0; steps--) {
    if (cliques.length >= limit || steps <= 0) return { cliques, complete: false };
    const { clique, open, closed } = pending.pop()!;
    if (open.length === 0) {
      if (closed.length === 0 && clique.length > 0) cliques.push(clique.toSorted((a, b) => a - b));
      continue;
    }
    const covered = new Set(around(closed[0] ?? open[0], open));
    const tried = new Set<number>();
    for (const node of open.filter((each) => !covered.has(each))) {
      pending.push({
        clique: [...clique, node],
        open: around(node, open).filter((each) => !tried.has(each)),
        closed: around(node, [...closed, ...tried]),
      });
      tried.add(node);
    }
    // A step over many nodes counts for more.
    steps -= Math.floor((tried.size * open.length) / 1000);
  }
  return { cliques, complete: true };
}
