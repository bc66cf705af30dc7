/**
 * Cuts the arcs that a vector opens into the fewest paths. `parents` has the flip-flop that each
 * one copies, or -1. Every flip-flop is on one path; all but the first of a path are free.
 */
export function freePaths(parents: Int32Array): number[][] {
  const paths: number[][] = [];
  walkPaths(parents, (vertex, isFirst) =>
    isFirst ? paths.push([vertex]) : paths.at(-1)!.push(vertex),
  );
  return paths;
}

/** The length of `freePaths`, which a search asks for too often to have them listed. */
export function pathCount(parents: Int32Array): number {
  let count = 0;
  walkPaths(parents, (_, isFirst) => (count += Number(isFirst)));
  return count;
}

function walkPaths(parents: Int32Array, visit: (vertex: number, isFirst: boolean) => void): void {
  const { length } = parents;
  const onCycle = cycleMembers(parents);
  const follower = new Int32Array(length).fill(-1);
  // A branch that leaves a cycle is preferred, since taking it breaks the cycle at no cost.
  for (let vertex = 0; vertex < length; vertex++) {
    const parent = parents[vertex];
    if (parent >= 0 && (follower[parent] < 0 || !onCycle[vertex])) follower[parent] = vertex;
  }
  const placed = new Uint8Array(length);
  function walkFrom(head: number): void {
    for (let vertex = head; vertex >= 0 && !placed[vertex]; vertex = follower[vertex]) {
      placed[vertex] = 1;
      visit(vertex, vertex === head);
    }
  }
  for (let vertex = 0; vertex < length; vertex++)
    if (parents[vertex] < 0 || follower[parents[vertex]] !== vertex) walkFrom(vertex);
  // Only cycles are left.
  for (let vertex = 0; vertex < length; vertex++) walkFrom(vertex);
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
