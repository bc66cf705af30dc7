/**
 * Wirelength as a system of springs, in the bound-to-bound model of Spindler, Schlichtmann and
 * Johannes, "Kraftwerk2: A Fast Force-Directed Quadratic Placement Approach Using an Accurate Net
 * Model". Each pin is tied to its net's two outermost pins, with weights that make the springs'
 * energy equal the half-perimeter at the present positions.
 */

import type { PlacementGraph } from "../placement/graph.js";

const { abs, max } = Math;
/** Solving stops when the squared residual has fallen by this factor. */
const TOLERANCE = 1e-4;

export class Springs {
  private readonly from: Int32Array;
  private readonly to: Int32Array;
  private readonly weight: Float64Array;
  private count = 0;
  private readonly diagonal: Float64Array;
  private readonly residual: Float64Array;
  private readonly direction: Float64Array;
  private readonly product: Float64Array;

  /** Lengths below `shortest` count as that, or cells on one spot would be welded together. */
  constructor(
    private readonly graph: PlacementGraph,
    private readonly shortest: number,
  ) {
    this.from = new Int32Array(2 * graph.nodes.length);
    this.to = new Int32Array(this.from.length);
    this.weight = new Float64Array(this.from.length);
    this.diagonal = new Float64Array(graph.movable);
    this.residual = new Float64Array(graph.movable);
    this.direction = new Float64Array(graph.movable);
    this.product = new Float64Array(graph.movable);
  }

  /** Moves one coordinate of the cells towards balance between their nets and their anchors. */
  relax(position: Float64Array, anchor: Float64Array, pull: number, steps: number): void {
    const { diagonal, residual, shortest } = this;
    const { movable, start, nodes } = this.graph;
    for (let cell = 0; cell < movable; cell++) {
      const stretch = anchor[cell] - position[cell];
      diagonal[cell] = pull / max(shortest, abs(stretch));
      residual[cell] = diagonal[cell] * stretch;
    }
    this.count = 0;
    for (let net = 0; net + 1 < start.length; net++) {
      let low = nodes[start[net]];
      let high = nodes[start[net] + 1];
      if (position[low] > position[high]) [low, high] = [high, low];
      for (let pin = start[net] + 2; pin < start[net + 1]; pin++) {
        const node = nodes[pin];
        if (position[node] < position[low]) low = node;
        else if (position[node] > position[high]) high = node;
      }
      const share = 1 / (start[net + 1] - start[net] - 1);
      for (let pin = start[net]; pin < start[net + 1]; pin++) {
        const node = nodes[pin];
        if (node === low) continue;
        this.tie(position, node, low, share);
        if (node !== high) this.tie(position, node, high, share);
      }
    }
    this.solve(position, steps);
  }

  private tie(position: Float64Array, a: number, b: number, share: number): void {
    const { movable } = this.graph;
    const stretch = position[b] - position[a];
    const weight = share / max(this.shortest, abs(stretch));
    if (a < movable) {
      this.diagonal[a] += weight;
      this.residual[a] += weight * stretch;
    }
    if (b < movable) {
      this.diagonal[b] += weight;
      this.residual[b] -= weight * stretch;
    }
    if (a >= movable || b >= movable) return;
    this.from[this.count] = a;
    this.to[this.count] = b;
    this.weight[this.count++] = weight;
  }

  /** Conjugate gradients, preconditioned by the diagonal. */
  private solve(position: Float64Array, steps: number): void {
    const { from, to, weight, count, diagonal, residual, direction, product } = this;
    const { movable } = this.graph;
    let error = 0;
    for (let cell = 0; cell < movable; cell++) {
      direction[cell] = residual[cell] / diagonal[cell];
      error += residual[cell] * direction[cell];
    }
    const goal = error * TOLERANCE;
    for (let step = 0; step < steps && error > goal; step++) {
      for (let cell = 0; cell < movable; cell++) product[cell] = diagonal[cell] * direction[cell];
      for (let spring = 0; spring < count; spring++) {
        product[from[spring]] -= weight[spring] * direction[to[spring]];
        product[to[spring]] -= weight[spring] * direction[from[spring]];
      }
      let curvature = 0;
      for (let cell = 0; cell < movable; cell++) curvature += direction[cell] * product[cell];
      if (curvature <= 0) return;
      const length = error / curvature;
      let nextError = 0;
      for (let cell = 0; cell < movable; cell++) {
        position[cell] += length * direction[cell];
        residual[cell] -= length * product[cell];
        nextError += (residual[cell] * residual[cell]) / diagonal[cell];
      }
      const keep = nextError / error;
      for (let cell = 0; cell < movable; cell++) {
        direction[cell] = residual[cell] / diagonal[cell] + keep * direction[cell];
      }
      error = nextError;
    }
  }
}
