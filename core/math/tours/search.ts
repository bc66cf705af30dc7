/**
 * Chained Lin-Kernighan. As in Helsgaun's "General k-opt submoves for the Lin-Kernighan TSP
 * heuristic", each step of a move is the best sequential exchange of several edges. As in Applegate,
 * Cook and Rohe's "Chained Lin-Kernighan for large traveling salesman problems", a kick is a double
 * bridge among the vertices of a short random walk.
 */
import type { Random } from "../random.js";
import { Exchanger, MAXIMUM_EDGES } from "./exchange.js";
import type { Graph } from "./graph.js";
import { TourList } from "./tour-list.js";

export interface SearchShape {
  /** The edges that one step exchanges, and the most steps of a move. */
  readonly edges: number;
  readonly steps: number;
  /** No exchange of fewer edges leaves a tour. */
  readonly fewestEdges: number;
  /** How many candidates are tried for the first, second… new edge of a step. */
  readonly breadth: readonly number[];
  /** The length of the random walk between two edges of a kick. */
  readonly walk: number;
}

export class TourSearch {
  readonly tour: TourList;
  private readonly exchanger: Exchanger;
  private readonly ends = new Int32Array(2 * MAXIMUM_EDGES);
  /** The step that gains most before its closing edge, should none improve the tour. */
  private readonly bestEnds = new Int32Array(2 * MAXIMUM_EDGES);
  private bestGain = 0;
  /** The ends of the steps that the move has made so far. */
  private readonly trail: Int32Array;
  private trailLength = 0;
  /** A ring of the vertices whose surroundings changed. */
  private readonly queue: Int32Array;
  private readonly queued: Uint8Array;
  private queueStart = 0;
  private queueLength = 0;

  constructor(
    private readonly graph: Graph,
    cycle: Int32Array,
    private readonly shape: SearchShape,
  ) {
    this.tour = new TourList(cycle);
    this.exchanger = new Exchanger(this.tour);
    this.trail = new Int32Array(2 * shape.edges * shape.steps);
    this.queue = new Int32Array(graph.size);
    this.queued = new Uint8Array(graph.size);
    for (const vertex of cycle) this.enqueue(vertex);
    while (this.queueLength > 0) {
      this.improveNext();
      this.exchanger.keep();
    }
  }

  /** Disturbs the tour near a vertex and repairs it; takes all that back if the tour got longer. */
  kick(start: number, random: Random): void {
    const { ends, exchanger } = this;
    const { weight } = this.graph;
    if (!this.chooseKick(start, random)) return;
    exchanger.planDoubleBridge(ends);
    let gain = 0;
    for (let end = 0; end < 8; end += 2) {
      gain += weight(ends[end], ends[end + 1]);
      gain -= weight(exchanger.planned(ends, end + 1), exchanger.planned(ends, (end + 2) % 8));
    }
    exchanger.apply(ends, 4);
    for (let end = 0; end < 8; end++) this.enqueue(ends[end]);
    while (this.queueLength > 0) gain += this.improveNext();
    if (gain < 0) exchanger.undo(0);
    exchanger.keep();
  }

  private chooseKick(start: number, random: Random): boolean {
    const { ends, tour } = this;
    const { candidates, partner, size } = this.graph;
    let edges = 0;
    for (let attempt = 0, vertex = start; edges < 4 && attempt < 16; attempt++) {
      const other =
        tour.next(vertex) === partner[vertex] ? tour.previous(vertex) : tour.next(vertex);
      if (!this.isRemoved(vertex, other, edges)) {
        ends[2 * edges] = vertex;
        ends[2 * edges++ + 1] = other;
      }
      for (let step = 0; step < this.shape.walk; step++) {
        const count = candidates.count[vertex];
        const choice = random.below(count + 2);
        if (count === 0) vertex = random.below(size);
        else if (choice < count) vertex = candidates.vertex[vertex * candidates.width + choice];
        else vertex = choice === count ? tour.next(vertex) : tour.previous(vertex);
      }
    }
    return edges === 4;
  }

  private enqueue(vertex: number): void {
    if (this.queued[vertex]) return;
    this.queued[vertex] = 1;
    this.queue[(this.queueStart + this.queueLength++) % this.queue.length] = vertex;
  }

  private improveNext(): number {
    const vertex = this.queue[this.queueStart];
    this.queueStart = (this.queueStart + 1) % this.queue.length;
    this.queueLength--;
    this.queued[vertex] = 0;
    const before = this.tour.previous(vertex);
    return this.move(vertex, this.tour.next(vertex)) || this.move(vertex, before);
  }

  /** Tries a move that starts by removing this edge. Returns its gain, or 0 with the tour as it was. */
  private move(origin: number, loose: number): number {
    const { ends, bestEnds, exchanger, trail } = this;
    const { edges, steps } = this.shape;
    if (this.graph.partner[origin] === loose) return 0;
    const { mark } = exchanger;
    let open = this.graph.weight(origin, loose);
    this.trailLength = 0;
    ends[0] = origin;
    for (let step = 1; ; step++) {
      ends[1] = loose;
      this.bestGain = 0;
      const gain = this.extend(1, open);
      if (gain > 0) {
        for (let index = 0; index < this.trailLength; index++) this.enqueue(trail[index]);
        return gain;
      }
      if (this.bestGain === 0 || step === steps) break;
      exchanger.plan(bestEnds, edges);
      this.make(bestEnds, edges);
      open = this.bestGain;
      loose = bestEnds[2 * edges - 1];
    }
    exchanger.undo(mark);
    return 0;
  }

  private make(ends: Int32Array, edges: number): void {
    this.exchanger.apply(ends, edges);
    for (let end = 0; end < 2 * edges; end++) this.trail[this.trailLength++] = ends[end];
  }

  /** With `removed` edges out and `open` gained so far, adds one edge and removes another. */
  private extend(removed: number, open: number): number {
    const { ends, tour, exchanger } = this;
    const { candidates, partner, weight } = this.graph;
    const loose = ends[2 * removed - 1];
    const after = tour.next(loose);
    const before = tour.previous(loose);
    const edges = removed + 1;
    const first = loose * candidates.width;
    const lightestHome = candidates.weight[ends[0] * candidates.width];
    let triesLeft = this.shape.breadth[removed - 1];
    for (let slot = first; slot < first + candidates.count[loose] && triesLeft > 0; slot++) {
      const joined = open - candidates.weight[slot];
      if (joined <= 0) break;
      const near = candidates.vertex[slot];
      if (near === after || near === before) continue;
      triesLeft--;
      for (let side = 0; side < 2; side++) {
        const far = side === 0 ? tour.next(near) : tour.previous(near);
        if (far === partner[near] || far === ends[0] || this.isRemoved(near, far, removed))
          continue;
        ends[2 * removed] = near;
        ends[2 * removed + 1] = far;
        const opened = joined + weight(near, far);
        // Pricing the closing edge is the costliest part, so hopeless ones are passed over.
        const mayClose = edges >= this.shape.fewestEdges && opened > lightestHome;
        const closed = mayClose ? opened - weight(far, ends[0]) : 0;
        if (closed > 0 && exchanger.plan(ends, edges)) {
          this.make(ends, edges);
          return closed;
        }
        if (opened <= candidates.weight[far * candidates.width]) continue;
        if (edges < this.shape.edges) {
          const gain = this.extend(edges, opened);
          if (gain > 0) return gain;
        } else if (
          opened > this.bestGain &&
          !this.wasAdded(near, far) &&
          exchanger.plan(ends, edges)
        ) {
          this.bestGain = opened;
          for (let end = 0; end < 2 * edges; end++) this.bestEnds[end] = ends[end];
        }
      }
    }
    return 0;
  }

  private isRemoved(one: number, other: number, edges: number): boolean {
    return hasPair(this.ends, 0, 2 * edges, one, other);
  }

  private wasAdded(one: number, other: number): boolean {
    return hasPair(this.trail, 1, this.trailLength - 1, one, other);
  }
}

function hasPair(list: Int32Array, from: number, to: number, one: number, other: number): boolean {
  for (let at = from; at < to; at += 2) {
    if (list[at] === one ? list[at + 1] === other : list[at] === other && list[at + 1] === one) {
      return true;
    }
  }
  return false;
}
