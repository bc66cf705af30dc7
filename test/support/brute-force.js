/** Plain enumeration, as the reference for the graph algorithms. */

/** The empty set comes first and the whole set last. */
export function subsetsOf(items) {
  return items.reduce((sets, item) => [...sets, ...sets.map((set) => [...set, item])], [[]]);
}

export function randomDigraph(random, size, density) {
  const vertices = [...Array(size).keys()];
  return vertices.map(() => vertices.filter(() => random.fraction() < density));
}

/** Whether anything is left when vertices without a successor are peeled off. */
export function hasCycle(graph, removed = []) {
  const left = new Set([...graph.keys()].filter((vertex) => !removed.includes(vertex)));
  for (let before = Infinity; left.size < before;) {
    before = left.size;
    for (const vertex of left) if (!graph[vertex].some((to) => left.has(to))) left.delete(vertex);
  }
  return left.size > 0;
}
