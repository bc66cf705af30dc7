/** Which flip-flops and ports each flip-flop and output reads: the S-graph, with its ports. */
import { reversed, strongComponents, topologicalOrder } from "../../math/graphs/digraph.js";
import type { Digraph } from "../../math/graphs/digraph.js";
import { mostOf } from "../../math/sums.js";
import type { Bit } from "../../model/logic.js";
import { portBits } from "../../model/ports.js";
import type { Protocol } from "../../model/test-rules.js";
import type { LogicModel } from "../logic-model.js";
import { DataPaths } from "./data-paths.js";

/** Vertex `v` is `instances[v]`. The ports follow, each once as an input and once as an output. */
export class FlipFlopGraph {
  readonly successors: Digraph;
  readonly predecessors: Digraph;
  readonly flipFlops: number;

  /** Resets stay inactive, `held` has further ports that stand still, and `stored` such outputs of flip-flops. */
  constructor(
    readonly logic: LogicModel,
    readonly protocol: Protocol,
    readonly instances: readonly number[],
    readonly held: ReadonlyMap<string, Bit> = new Map(),
    private readonly stored: ReadonlyMap<number, Bit> = new Map(),
  ) {
    this.flipFlops = instances.length;
    const paths = this.paths();
    const vertexOf = new Map(instances.map((instance, vertex) => [instance, vertex]));
    const sourceVertex = new Map<number, number>();
    const roots = Array.from({ length: this.portVertex(logic.ports.length) }, (): number[] => []);
    logic.bits.forEach(({ instance, output }, bit) => {
      const vertex = vertexOf.get(instance);
      if (vertex === undefined) return;
      sourceVertex.set(output, vertex);
      roots[vertex].push(...paths.rootsOf(bit));
    });
    logic.ports.forEach(({ input, output }, port) => {
      const { reference } = portBits(logic.netlist)[port];
      if (!protocol.clocks.some((clock) => clock.port === reference))
        sourceVertex.set(input, this.portVertex(port));
      if (output >= 0) roots[this.portVertex(port) + 1].push(output);
    });
    this.predecessors = paths
      .sourcesOf(roots)
      .map((gates) => [...new Set(gates.flatMap((gate) => sourceVertex.get(gate) ?? []))]);
    this.successors = reversed(this.predecessors);
  }

  paths(more: Iterable<readonly [string, Bit]> = []): DataPaths {
    const { logic, protocol, held, stored } = this;
    return new DataPaths(logic, protocol, [...protocol.resets, ...held, ...stored, ...more]);
  }

  /** The graph while these ports, or flip-flops given by their output gates, stand still as well. */
  holding(levels: Iterable<readonly [string | number, Bit]>): FlipFlopGraph {
    const [held, stored] = [new Map(this.held), new Map(this.stored)];
    for (const [source, level] of levels) {
      if (typeof source === "string") held.set(source, level);
      else stored.set(source, level);
    }
    return new FlipFlopGraph(this.logic, this.protocol, this.instances, held, stored);
  }

  /** The input vertex of a port bit; its output vertex is the next. */
  portVertex(port: number): number {
    return this.flipFlops + 2 * port;
  }

  hasSelfLoop(vertex: number): boolean {
    return this.predecessors[vertex].includes(vertex);
  }

  /** The edges among the flip-flops that are not in `scanned`. */
  among(scanned: ReadonlySet<number>, selfLoops: boolean): number[][] {
    const stays = (vertex: number): boolean => vertex < this.flipFlops && !scanned.has(vertex);
    return this.instances.map((_, from) =>
      stays(from)
        ? this.successors[from].filter((to) => stays(to) && (selfLoops || to !== from))
        : [],
    );
  }

  /** The unscanned flip-flops, each after those that it reads; it leaves out what a cycle reaches. */
  order(scanned: ReadonlySet<number>): number[] {
    return topologicalOrder(this.among(scanned, false)).filter((vertex) => !scanned.has(vertex));
  }

  isCyclic(scanned: ReadonlySet<number>): boolean {
    return topologicalOrder(this.among(scanned, true)).length < this.flipFlops;
  }

  /** The most unscanned flip-flops on a path. A cycle counts with each of its members once. */
  depth(scanned: ReadonlySet<number>): number {
    const edges = this.among(scanned, false);
    const before = new Int32Array(this.flipFlops);
    let deepest = 0;
    for (const members of strongComponents(edges)) {
      if (scanned.has(members[0])) continue;
      const depth = mostOf(members, (each) => before[each]) + members.length;
      deepest = Math.max(deepest, depth);
      for (const from of members)
        for (const to of edges[from]) before[to] = Math.max(before[to], depth);
    }
    return deepest;
  }
}
