/** Finds what keeps a set of cuts from leaving balanced kernels. */
import { DisjointSets } from "scanloom/sdk/math";
import { incidentEdges, type CircuitGraph } from "./circuit-graph.js";

export class Violations {
  /** The edges looked at so far: the measure of effort. */
  work = 0;
  readonly isCut: Uint8Array;
  private readonly incident: number[][];

  constructor(
    private readonly graph: CircuitGraph,
    private readonly maxWidth: number,
  ) {
    this.isCut = Uint8Array.from(graph.edges, ({ choice }) => Number(choice === "cut"));
    this.incident = incidentEdges(graph);
  }

  /** Uncut edges of which every valid set of more cuts has one; `undefined` if this one is valid. */
  find(): number[] | undefined {
    const { sourceBits, edges } = this.graph;
    const kernels = new DisjointSets(sourceBits.length);
    edges.forEach(({ from, to }, edge) => this.isCut[edge] || kernels.join(from, to));
    this.work += edges.length;
    const inside = edges.find(
      ({ from, to, concurrent }, edge) =>
        this.isCut[edge] && !concurrent && kernels.find(from) === kernels.find(to),
    );
    if (inside) {
      const via = this.spread(inside.from, (vertex) => vertex === inside.to);
      return this.trail(via, inside.to);
    }
    for (const vertex of sourceBits.keys()) {
      const found =
        this.imbalanceFrom(vertex) ??
        (kernels.find(vertex) === vertex ? this.excessAt(vertex) : undefined);
      if (found) return found;
    }
    return undefined;
  }

  private otherEnd(edge: number, vertex: number): number {
    return this.graph.edges[edge].from + this.graph.edges[edge].to - vertex;
  }

  private trail(via: ReadonlyMap<number, number>, end: number): number[] {
    const edges: number[] = [];
    for (let vertex = end; via.get(vertex)! >= 0; vertex = this.otherEnd(via.get(vertex)!, vertex))
      edges.push(via.get(vertex)!);
    return edges;
  }

  /** Breadth first along uncut edges either way, until `stops`: the edge that reached each vertex. */
  private spread(
    start: number,
    stops: (vertex: number, via: number) => boolean,
  ): Map<number, number> {
    const via = new Map([[start, -1]]);
    if (stops(start, -1)) return via;
    for (const vertex of via.keys()) {
      for (const edge of this.incident[vertex]) {
        this.work++;
        const other = this.otherEnd(edge, vertex);
        if (this.isCut[edge] || via.has(other)) continue;
        via.set(other, edge);
        if (stops(other, edge)) return via;
      }
    }
    return via;
  }

  /** A cycle, or two paths of different lengths. */
  private imbalanceFrom(start: number): number[] | undefined {
    const via = new Map([[start, -1]]);
    const lengths = new Map([[start, 0]]);
    for (const [vertex, length] of lengths) {
      for (const edge of this.incident[vertex]) {
        const { from, to, bits } = this.graph.edges[edge];
        this.work++;
        if (from !== vertex || this.isCut[edge]) continue;
        if (!lengths.has(to)) {
          lengths.set(to, length + Math.sign(bits));
          via.set(to, edge);
        } else if (lengths.get(to) !== length + Math.sign(bits)) {
          const [one, other] = [this.trail(via, vertex), this.trail(via, to)];
          while (one.length > 0 && one.at(-1) === other.at(-1)) {
            one.pop();
            other.pop();
          }
          return [edge, ...one, ...other];
        }
      }
    }
    return undefined;
  }

  /** A part of a kernel that has too many inputs and that a cut can divide. */
  private excessAt(start: number): number[] | undefined {
    if (this.maxWidth === Infinity) return undefined;
    const { sourceBits, edges } = this.graph;
    const dividing: number[] = [];
    let width = 0;
    const isTooWide = (): boolean => width > this.maxWidth && dividing.length > 0;
    this.spread(start, (vertex, via) => {
      width += sourceBits[vertex];
      for (const edge of this.incident[vertex])
        if (this.isCut[edge] && edges[edge].to === vertex) width += edges[edge].bits;
      if (via >= 0 && !edges[via].concurrent) dividing.push(via);
      return isTooWide();
    });
    return isTooWide() ? dividing : undefined;
  }
}
