import type { Graph } from "./graph.js";

/** The search for the next path goes through so many vertices around the last one's end. */
const NEARBY_VERTICES = 300;
/** Failing that it looks at the waiting paths: all, or as many as make this many pairs in all. */
const JOINING_PAIRS = 10_000_000;
const MINIMUM_LOOKED_AT = 16;

/** Returns a function that lists the vertices which few candidate edges lead to from a given one. */
function surroundings({ size, candidates, partner }: Graph): (start: number) => number[] {
  const seenFrom = new Int32Array(size).fill(-1);
  return (start) => {
    const found = [start];
    const visit = (vertex: number): void => {
      if (vertex < 0 || seenFrom[vertex] === start) return;
      seenFrom[vertex] = start;
      found.push(vertex);
    };
    for (let at = 0; at < found.length && found.length < NEARBY_VERTICES; at++) {
      const first = found[at] * candidates.width;
      for (let slot = first; slot < first + candidates.count[found[at]]; slot++)
        visit(candidates.vertex[slot]);
      visit(partner[found[at]]);
    }
    return found;
  };
}

/** A first cycle: the lightest candidate edges that make paths, and then each path to the nearest. */
export function greedyCycle(graph: Graph): Int32Array {
  const { size, weight, partner, candidates } = graph;
  const links = new Int32Array(2 * size).fill(-1);
  const farEnd = Int32Array.from({ length: size }, (_, vertex) => vertex);
  const isEnd = (vertex: number): boolean => links[2 * vertex + 1] < 0;
  const join = (one: number, other: number): void => {
    if (!isEnd(one) || !isEnd(other) || farEnd[one] === other) return;
    links[2 * one + (links[2 * one] < 0 ? 0 : 1)] = other;
    links[2 * other + (links[2 * other] < 0 ? 0 : 1)] = one;
    const [oneEnd, otherEnd] = [farEnd[one], farEnd[other]];
    farEnd[oneEnd] = otherEnd;
    farEnd[otherEnd] = oneEnd;
  };
  partner.forEach((other, vertex) => other > vertex && join(vertex, other));
  const { width, count } = candidates;
  const slots = Array.from(candidates.vertex.keys())
    .filter((slot) => slot % width < count[Math.floor(slot / width)])
    .sort((a, b) => candidates.weight[a] - candidates.weight[b]);
  for (const slot of slots) join(Math.floor(slot / width), candidates.vertex[slot]);

  const waiting = Array.from(farEnd.keys()).filter((end) => isEnd(end) && end <= farEnd[end]);
  const lookedAt = Math.max(MINIMUM_LOOKED_AT, Math.ceil(JOINING_PAIRS / waiting.length));
  const placeOf = new Int32Array(size).fill(-1);
  const put = (end: number, place: number): number => (placeOf[end] = placeOf[farEnd[end]] = place);
  waiting.forEach(put);
  const around = surroundings(graph);
  const cycle = new Int32Array(size);
  let length = 0;
  for (let start = waiting[waiting.length - 1]; ;) {
    const moved = waiting.pop()!;
    if (placeOf[start] < waiting.length) waiting[put(moved, placeOf[start])] = moved;
    put(start, -1);
    for (let vertex = start, before = -1; vertex >= 0;) {
      cycle[length++] = vertex;
      const after = links[2 * vertex + (links[2 * vertex] === before ? 1 : 0)];
      [before, vertex] = [vertex, after];
    }
    if (waiting.length === 0) return cycle;
    let least = Infinity;
    const consider = (end: number): void => {
      const each = placeOf[end] < 0 ? Infinity : weight(cycle[length - 1], end);
      if (each < least) [least, start] = [each, end];
    };
    if (waiting.length > NEARBY_VERTICES) around(cycle[length - 1]).forEach(consider);
    for (const end of least < Infinity ? [] : waiting.slice(-lookedAt)) {
      consider(end);
      consider(farEnd[end]);
    }
  }
}
