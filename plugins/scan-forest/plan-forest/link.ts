import { PointTree, type HopCosts } from "scanloom/sdk/chains";
import { assignSites } from "scanloom/sdk/timing";

const NEAR_CELLS = 12;

/** Scan trees over cells that are numbered from 0. */
export interface Trees {
  /** Every cell, each after its parent. */
  readonly order: readonly number[];
  /** By cell: its parent, or `~tree` on the first level. */
  readonly parent: Int32Array;
  /** For each leaf: itself, its parent, and so on. Cell `t` of a path is seen after `t` shifts. */
  readonly paths: readonly (readonly number[])[];
}

/** Every parent gets a child, so that no leaf is added, and the other children take a near one. */
function linkLevels(
  parents: readonly number[],
  children: readonly number[],
  { points, hop }: HopCosts,
  maxFanout: number,
  parent: Int32Array,
): void {
  const treeOf = (cells: readonly number[]): PointTree =>
    new PointTree(cells.map((cell) => points[cell]));
  const [nearParents, nearChildren] = [treeOf(parents), treeOf(children)];
  const firstChildren = assignSites(
    parents.map((cell, index) =>
      // With the child of the same rank on offer too, every parent can be served.
      [...new Set([index, ...nearChildren.nearest(points[cell], NEAR_CELLS)])].map((site) => ({
        site,
        cost: hop(cell, children[site]),
      })),
    ),
  );
  firstChildren.forEach((child, index) => (parent[children[child]] = parents[index]));
  const served = new Set(firstChildren);
  const capacity = Math.max(maxFanout, Math.ceil(children.length / parents.length));
  const room = parents.map(() => capacity - 1);
  let spare = 0;
  children.forEach((cell, index) => {
    if (served.has(index)) return;
    while (room[spare] === 0) spare++;
    const chosen = nearParents
      .nearest(points[cell], NEAR_CELLS)
      .filter((each) => room[each] > 0)
      .reduce(
        (best, each) => (hop(parents[each], cell) < hop(parents[best], cell) ? each : best),
        spare,
      );
    room[chosen]--;
    parent[cell] = parents[chosen];
  });
}

/** `levels` has the groups of each tree. They go in by size, so a tree widens towards its leaves. */
export function linkTrees(
  levels: readonly (readonly (readonly number[])[])[],
  costs: HopCosts,
  maxFanout: number,
): Trees {
  const parent = new Int32Array(costs.points.length);
  const sorted = levels.map((groups) => groups.toSorted((a, b) => a.length - b.length));
  sorted.forEach((groups, tree) => {
    for (const cell of groups[0]) parent[cell] = ~tree;
    for (let level = 1; level < groups.length; level++)
      linkLevels(groups[level - 1], groups[level], costs, maxFanout, parent);
  });
  const paths = sorted
    .flatMap((groups) => groups.at(-1)!)
    .map((leaf) => {
      const path: number[] = [];
      for (let cell = leaf; cell >= 0; cell = parent[cell]) path.push(cell);
      return path;
    });
  return { order: sorted.flat(2), parent, paths };
}
