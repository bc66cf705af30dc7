/** The paper's circuit graph: registers and wires are edges, and a cut is a test register. */
import { DisjointSets, sumOf, transposed } from "scanloom/sdk/math";

export interface Edge {
  readonly from: number;
  readonly to: number;
  /** The width of a register; 0 for a wire. */
  readonly bits: number;
  readonly choice: "free" | "cut" | "keep";
  /** No cut can part its ends, so it may be cut within one kernel, as a CBILBO. */
  readonly concurrent?: boolean;
}

export interface CircuitGraph {
  /** By vertex: the input bits that it brings to a kernel although it is behind no cut. */
  readonly sourceBits: readonly number[];
  readonly edges: readonly Edge[];
}

/** The edges, with `concurrent` set. */
export function markConcurrent({ sourceBits, edges }: CircuitGraph): Edge[] {
  const joined = new DisjointSets(sourceBits.length);
  for (const { from, to, choice } of edges) if (choice === "keep") joined.join(from, to);
  return edges.map((edge) => ({
    ...edge,
    concurrent: joined.find(edge.from) === joined.find(edge.to),
  }));
}

export function cutBits({ edges }: CircuitGraph, cuts: readonly number[]): number {
  return sumOf(cuts, (edge) => edges[edge].bits);
}

/** The edges at each vertex, whichever way they point. */
export function incidentEdges({ sourceBits, edges }: CircuitGraph): number[][] {
  const ends = edges.map(({ from, to }) => [...new Set([from, to])]);
  return transposed(ends, sourceBits.length);
}

/** Some of the edges as a graph of their own, in the order given. */
export function subgraph(graph: CircuitGraph, edges: readonly number[]): CircuitGraph {
  const own = edges.map((index) => graph.edges[index]);
  const vertices = [...new Set(own.flatMap(({ from, to }) => [from, to]))];
  const numbers = new Map(vertices.map((vertex, number) => [vertex, number]));
  return {
    sourceBits: vertices.map((vertex) => graph.sourceBits[vertex]),
    edges: own.map((edge) => ({
      ...edge,
      from: numbers.get(edge.from)!,
      to: numbers.get(edge.to)!,
    })),
  };
}

/**
 * The edges of each biconnected block. Cycles and reconvergent paths never cross an articulation
 * point, so each block can be balanced on its own.
 */
export function blocksOf(graph: CircuitGraph): number[][] {
  const { edges } = graph;
  const incident = incidentEdges(graph);
  const depth = incident.map(() => -1);
  const lowest = incident.map(() => 0);
  const blocks: number[][] = [];
  const open: number[] = [];
  for (const root of incident.keys()) {
    if (depth[root] >= 0) continue;
    depth[root] = 0;
    const path = [{ vertex: root, via: -1, next: 0, opened: 0 }];
    while (path.length > 0) {
      const step = path[path.length - 1];
      const { vertex } = step;
      const edge = incident[vertex][step.next++];
      if (edge === undefined) {
        path.pop();
        const parent = path.at(-1)?.vertex;
        if (parent === undefined) continue;
        lowest[parent] = Math.min(lowest[parent], lowest[vertex]);
        if (lowest[vertex] >= depth[parent]) blocks.push(open.splice(step.opened));
        continue;
      }
      const other = edges[edge].from + edges[edge].to - vertex;
      if (other === vertex) blocks.push([edge]);
      else if (depth[other] < 0) {
        lowest[other] = depth[other] = path.length;
        path.push({ vertex: other, via: edge, next: 0, opened: open.push(edge) - 1 });
      } else if (edge !== step.via && depth[other] < depth[vertex]) {
        open.push(edge);
        lowest[vertex] = Math.min(lowest[vertex], depth[other]);
      }
    }
  }
  return blocks;
}
