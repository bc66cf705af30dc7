export type Link = readonly [one: number, other: number, conductance: number];

/** The conductance of a network of resistors between two of its nodes. */
export function conductanceBetween(
  links: readonly Link[],
  nodeCount: number,
  from: number,
  to: number,
): number {
  const matrix = new Float64Array(nodeCount * nodeCount);
  for (const [one, other, conductance] of links) {
    matrix[one * nodeCount + other] += conductance;
    matrix[other * nodeCount + one] += conductance;
  }
  // Each other node in turn gives way to links between all its neighbours.
  const isGone = new Uint8Array(nodeCount);
  for (let node = 0; node < nodeCount; node++) {
    if (node === from || node === to) continue;
    isGone[node] = 1;
    const start = node * nodeCount;
    const neighbours: number[] = [];
    let total = 0;
    for (let other = 0; other < nodeCount; other++) {
      if (isGone[other] || matrix[start + other] === 0) continue;
      neighbours.push(other);
      total += matrix[start + other];
    }
    for (const one of neighbours)
      for (const other of neighbours)
        matrix[one * nodeCount + other] += (matrix[start + one] * matrix[start + other]) / total;
  }
  return matrix[from * nodeCount + to];
}
