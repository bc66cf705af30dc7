import type { Digraph } from "../../../core/compute/graphs/digraph.js";
import { DisjointSets } from "../../../core/compute/graphs/disjoint-sets.js";

export interface CycleGroups {
  /** By vertex: how many of the cycles found pass it. */
  readonly cycles: Int32Array;
  /** The vertices that shared cycles link, each group with its busiest first. */
  readonly groups: number[][];
}

/** Goes by the cycles that one depth-first search closes, since there are too many to list all. */
export function cycleGroups(graph: Digraph): CycleGroups {
  const cycles = new Int32Array(graph.length);
  const sets = new DisjointSets(graph.length);
  const taken = new Int32Array(graph.length).fill(-1);
  const place = new Int32Array(graph.length).fill(-1);
  const path: number[] = [];
  function enter(vertex: number): void {
    taken[vertex] = 0;
    place[vertex] = path.push(vertex) - 1;
  }
  for (const root of graph.keys()) {
    if (taken[root] < 0) enter(root);
    while (path.length > 0) {
      const vertex = path[path.length - 1];
      const next = graph[vertex][taken[vertex]++];
      if (next === undefined) place[path.pop()!] = -1;
      else if (taken[next] < 0) enter(next);
      else {
        for (let at = place[next]; at >= 0 && at < path.length; at++) {
          cycles[path[at]]++;
          sets.join(next, path[at]);
        }
      }
    }
  }
  const groups = new Map<number, number[]>();
  for (const vertex of [...graph.keys()].sort((a, b) => cycles[b] - cycles[a])) {
    if (cycles[vertex] > 0 && !groups.get(sets.find(vertex))?.push(vertex))
      groups.set(sets.find(vertex), [vertex]);
  }
  return { cycles, groups: [...groups.values()] };
}
