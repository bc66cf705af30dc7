import { DisjointSets, groupsBy } from "scanloom/sdk/math";

export interface CycleGroups {
  /** By vertex: how many of the cycles found pass it. */
  readonly cycles: Int32Array;
  /** The vertices that shared cycles link, each group with its busiest first. */
  readonly groups: number[][];
}

/** Goes by the cycles that one depth-first search closes, since there are too many to list all. */
export function cycleGroups(graph: readonly (readonly number[])[]): CycleGroups {
  const cycles = new Int32Array(graph.length);
  const sets = new DisjointSets(graph.length);
  // By vertex: how many of its edges have been followed, or -1 before it is met.
  const followed = new Int32Array(graph.length).fill(-1);
  const isOnPath = new Uint8Array(graph.length);
  // A cycle is counted at its deepest vertex, and handed up the path until the one where it began.
  const begun = new Int32Array(graph.length);
  const path: number[] = [];
  function enter(vertex: number): void {
    followed[vertex] = 0;
    isOnPath[vertex] = 1;
    path.push(vertex);
  }
  function leave(): void {
    const vertex = path.pop()!;
    isOnPath[vertex] = 0;
    if (cycles[vertex] === begun[vertex]) return;
    cycles[path.at(-1)!] += cycles[vertex] - begun[vertex];
    sets.join(vertex, path.at(-1)!);
  }
  for (const root of graph.keys()) {
    if (followed[root] < 0) enter(root);
    while (path.length > 0) {
      const vertex = path[path.length - 1];
      const next = graph[vertex][followed[vertex]++];
      if (next === undefined) leave();
      else if (followed[next] < 0) enter(next);
      else if (isOnPath[next]) {
        cycles[vertex]++;
        begun[next]++;
      }
    }
  }
  const busiestFirst = [...graph.keys()]
    .filter((vertex) => cycles[vertex] > 0)
    .sort((a, b) => cycles[b] - cycles[a]);
  return { cycles, groups: groupsBy(busiestFirst, (vertex) => sets.find(vertex)) };
}
