export interface WideEdge {
  readonly from: number;
  readonly to: number;
  readonly width: number;
}

/**
 * One side of a lightest cut of an undirected graph of two or more vertices (Stoer and Wagner, "A
 * Simple Min-Cut Algorithm"). It takes time in the cube of `size`.
 */
export function minimumCut(size: number, edges: readonly WideEdge[]): Set<number> {
  const between = Array.from({ length: size }, () => new Float64Array(size));
  for (const { from, to, width } of edges) {
    between[from][to] += width;
    between[to][from] += width;
  }
  const merged = between.map((_, vertex) => [vertex]);
  const alive = [...merged.keys()];
  let best = { width: Infinity, side: [0] };
  while (alive.length > 1 && best.width > 0) {
    const attached = new Float64Array(size);
    const waiting = alive.slice();
    let [previous, last] = [-1, -1];
    while (waiting.length > 0) {
      let pick = 0;
      for (let at = 1; at < waiting.length; at++)
        if (attached[waiting[at]] > attached[waiting[pick]]) pick = at;
      [previous, last] = [last, waiting.splice(pick, 1)[0]];
      for (const vertex of waiting) attached[vertex] += between[last][vertex];
    }
    if (attached[last] < best.width) best = { width: attached[last], side: merged[last] };
    merged[previous] = merged[previous].concat(merged[last]);
    for (const vertex of alive)
      between[vertex][previous] = between[previous][vertex] += between[last][vertex];
    alive.splice(alive.indexOf(last), 1);
  }
  return new Set(best.side);
}
