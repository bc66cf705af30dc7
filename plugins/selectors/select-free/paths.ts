/**
 * Cuts the arcs that a vector opens into the fewest paths. `parents` has the flip-flop that each
 * one copies, or -1. Every flip-flop is on one path; all but the first of a path are free.
 */
export function freePaths(parents: Int32Array): number[][] {
  const onCycle = cycleMembers(parents);
  const follower = parents.map(() => -1);
  // A branch that leaves a cycle is preferred, since taking it breaks the cycle at no cost.
  parents.forEach((parent, vertex) => {
    if (parent >= 0 && (follower[parent] < 0 || !onCycle[vertex])) follower[parent] = vertex;
  });
  const placed = new Uint8Array(parents.length);
  const heads = [...parents.keys()].filter((vertex) => follower[parents[vertex]] !== vertex);
  return [...heads, ...parents.keys()].flatMap((head) => {
    const path: number[] = [];
    for (let vertex = head; vertex >= 0 && !placed[vertex]; vertex = follower[vertex]) {
      placed[vertex] = 1;
      path.push(vertex);
    }
    return path.length > 0 ? [path] : [];
  });
}

function cycleMembers(parents: Int32Array): Uint8Array {
  const children = new Int32Array(parents.length);
  for (const parent of parents) if (parent >= 0) children[parent]++;
  const onCycle = new Uint8Array(parents.length).fill(1);
  for (let leaf = 0; leaf < parents.length; leaf++) {
    for (let vertex = leaf; vertex >= 0 && onCycle[vertex] && children[vertex] === 0;) {
      onCycle[vertex] = 0;
      vertex = parents[vertex];
      if (vertex >= 0) children[vertex]--;
    }
  }
  return onCycle;
}
