/** A directed graph as the successors of each vertex. */
export type Digraph = readonly (readonly number[])[];

export function reversed(graph: Digraph): number[][] {
  const predecessors = graph.map((): number[] => []);
  graph.forEach((successors, from) => successors.forEach((to) => predecessors[to].push(from)));
  return predecessors;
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
  const visited = new Int32Array(graph.length).fill(-1);
  for (const root of graph.keys()) {
    if (visited[root] >= 0) continue;
    visited[root] = 0;
    for (const path = [root]; path.length > 0;) {
      const vertex = path[path.length - 1];
      const next = graph[vertex][visited[vertex]++];
      if (next === undefined) finished.push(path.pop()!);
      else if (visited[next] < 0) visited[path[path.push(next) - 1]] = 0;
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
