/** A directed graph as the successors of each vertex. */
export type Digraph = readonly (readonly number[])[];

/** Turns lists of numbers below `count` inside out: for each number, the lists that have it. */
export function transposed(lists: readonly (readonly number[])[], count: number): number[][] {
  const holders = Array.from({ length: count }, (): number[] => []);
  lists.forEach((list, index) => list.forEach((entry) => holders[entry].push(index)));
  return holders;
}

export function reversed(graph: Digraph): number[][] {
  return transposed(graph, graph.length);
}

/** The vertices that no cycle reaches, each after its predecessors. */
export function topologicalOrder(graph: Digraph): number[] {
  const waiting = new Int32Array(graph.length);
  for (const successors of graph) for (const to of successors) waiting[to]++;
  const order = [...graph.keys()].filter((vertex) => waiting[vertex] === 0);
  for (const vertex of order)
    for (const to of graph[vertex]) if (--waiting[to] === 0) order.push(to);
  return order;
}

/** The strongly connected components, each before those it reaches (Kosaraju's two searches). */
export function strongComponents(graph: Digraph): number[][] {
  const finished: number[] = [];
  // By vertex: how many of its edges have been followed, or -1 before it is met.
  const followed = new Int32Array(graph.length).fill(-1);
  for (const root of graph.keys()) {
    if (followed[root] >= 0) continue;
    followed[root] = 0;
    for (const path = [root]; path.length > 0;) {
      const vertex = path[path.length - 1];
      const next = graph[vertex][followed[vertex]++];
      if (next === undefined) finished.push(path.pop()!);
      else if (followed[next] < 0) {
        followed[next] = 0;
        path.push(next);
      }
    }
  }
  const predecessors = reversed(graph);
  const taken = new Uint8Array(graph.length);
  return finished.reverse().flatMap((root) => {
    if (taken[root]) return [];
    taken[root] = 1;
    const members = [root];
    for (const vertex of members) {
      for (const from of predecessors[vertex]) {
        if (!taken[from]) members.push(from);
        taken[from] = 1;
      }
    }
    return [members];
  });
}
