import { strongComponents, type Digraph } from "./digraph.js";
import { Tournament } from "./tournament.js";

/**
 * A graph that shrinks by steps which keep the weight of its lightest feedback vertex set (Levy and
 * Low; Lin and Jou). A vertex of infinite weight may not be in the set.
 */
export class ReducibleGraph {
  readonly successors = new Map<number, Set<number>>();
  private readonly predecessors = new Map<number, Set<number>>();
  /** The vertices that went into the set. */
  readonly taken: number[] = [];
  /** Vertices of infinite weight on a cycle of such vertices alone. */
  readonly unbreakable: number[] = [];
  /** The vertices whose edges have changed since they were last looked at. */
  private readonly changed = new Set<number>();
  private readonly busyness: Tournament;

  constructor(
    graph: Digraph,
    private readonly weights: readonly number[],
  ) {
    this.busyness = new Tournament(graph.length);
    for (const vertex of graph.keys()) {
      this.successors.set(vertex, new Set());
      this.predecessors.set(vertex, new Set());
      this.changed.add(vertex);
    }
    graph.forEach((successors, from) => successors.forEach((to) => this.link(from, to)));
    this.dropIdleEdges();
    for (const vertex of graph.keys()) {
      if (weights[vertex] < Infinity) continue;
      if (this.unlink(vertex, vertex)) this.unbreakable.push(vertex);
      this.bypass(vertex);
    }
    this.reduce();
  }

  take(vertex: number): void {
    this.taken.push(vertex);
    this.remove(vertex);
  }

  /** The vertex on the most paths of two edges, for its weight. Call it on a reduced graph. */
  busiest(): number {
    return this.busyness.winner;
  }

  private reduce(): void {
    do this.reduceVertices();
    while (this.dropIdleEdges());
  }

  reduceVertices(): void {
    for (const vertex of this.changed) {
      this.changed.delete(vertex);
      const [ins, outs] = [this.predecessors.get(vertex), this.successors.get(vertex)];
      if (!ins || !outs) continue;
      if (outs.has(vertex)) this.take(vertex);
      else if (this.canStandIn(ins, vertex) || this.canStandIn(outs, vertex)) this.bypass(vertex);
      else this.busyness.set(vertex, (ins.size * outs.size) / this.weights[vertex]);
    }
  }

  /**
   * Every cycle through the vertex passes one of these neighbours. If they all form cycles of two
   * with each other, a set lacks at most one of them, which can take the vertex's place.
   */
  private canStandIn(neighbours: ReadonlySet<number>, vertex: number): boolean {
    for (const one of neighbours) {
      if (this.weights[one] > this.weights[vertex]) return false;
      for (const other of neighbours)
        if (one !== other && !this.successors.get(one)!.has(other)) return false;
    }
    return true;
  }

  /** Drops the edges whose every cycle holds a cycle of two, or that are on none. True if any. */
  private dropIdleEdges(): boolean {
    const vertices = [...this.successors.keys()];
    const position = new Map(vertices.map((vertex, index) => [vertex, index]));
    const oneWay = vertices.map((from) =>
      [...this.successors.get(from)!]
        .filter((to) => !this.isBreakablePair(from, to))
        .map((to) => position.get(to)!),
    );
    const componentOf = new Int32Array(vertices.length);
    strongComponents(oneWay).forEach((members, index) =>
      members.forEach((member) => (componentOf[member] = index)),
    );
    let dropped = false;
    oneWay.forEach((successors, from) => {
      for (const to of successors)
        if (componentOf[from] !== componentOf[to])
          dropped = this.unlink(vertices[from], vertices[to]);
    });
    return dropped;
  }

  private isBreakablePair(from: number, to: number): boolean {
    return this.successors.get(to)!.has(from) && this.weights[from] + this.weights[to] < Infinity;
  }

  private bypass(vertex: number): void {
    const [ins, outs] = [[...this.predecessors.get(vertex)!], [...this.successors.get(vertex)!]];
    this.remove(vertex);
    for (const from of ins) for (const to of outs) this.link(from, to);
  }

  private remove(vertex: number): void {
    for (const to of this.successors.get(vertex)!) this.unlink(vertex, to);
    for (const from of this.predecessors.get(vertex)!) this.unlink(from, vertex);
    this.successors.delete(vertex);
    this.predecessors.delete(vertex);
    this.busyness.set(vertex, -Infinity);
  }

  private link(from: number, to: number): void {
    this.successors.get(from)!.add(to);
    this.predecessors.get(to)!.add(from);
    this.changed.add(from).add(to);
  }

  private unlink(from: number, to: number): boolean {
    this.changed.add(from).add(to);
    this.predecessors.get(to)!.delete(from);
    return this.successors.get(from)!.delete(to);
  }
}
