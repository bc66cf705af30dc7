/**
 * The nearest point of a net from which a new wire keeps every sink within its slack (Gupta, Kahng
 * and Mantik, "A Proposal for Routing-Based Timing-Driven Scan Chain Ordering"). Unlike the paper,
 * this counts the driver's resistance.
 */
import { manhattan } from "scanloom/sdk/layout";
import type { Point } from "scanloom/sdk/math";
import { NS_PER_OHM_PF, slacksOf, Wires, type Analysis } from "scanloom/sdk/timing";

/** An endpoint that is late already may get later by this share of the period. */
const LATE_ALLOWANCE = 0.01;

interface TapPoint {
  readonly atUm: Point;
  readonly lengthUm: number;
}

export class TapFinder {
  /** By node: the delay for each picofarad added there, driver included. */
  private readonly upstreamNsPerPf: number[];
  /** By node: the least slack at or below it. */
  private readonly slackNs: number[];
  /** By node: the most load on the wire into it that the sinks off that wire can bear. */
  private readonly limitPf: number[];
  private readonly nsPerPfUm: number;

  /** `sinkSlacksNs` follows `wire.nodes`. */
  constructor(
    private readonly wire: ReturnType<Wires["of"]>,
    sinkSlacksNs: readonly number[],
    driveNsPerPf: number,
    private readonly constants: Pick<Analysis["settings"], "ohmsPerUm" | "picofaradsPerUm">,
  ) {
    const { tree, nodes } = wire;
    const order = tree.downwards();
    this.nsPerPfUm = constants.ohmsPerUm * NS_PER_OHM_PF;
    const slackNs = (this.slackNs = order.map(() => Infinity));
    nodes.forEach((node, sink) => (slackNs[node] = Math.min(slackNs[node], sinkSlacksNs[sink])));
    for (const node of order.slice(1).reverse())
      slackNs[tree.parent[node]] = Math.min(slackNs[tree.parent[node]], slackNs[node]);
    const upstream = (this.upstreamNsPerPf = order.map(() => driveNsPerPf));
    const limitPf = (this.limitPf = order.map(() => Infinity));
    for (const node of order.slice(1)) {
      const parent = tree.parent[node];
      upstream[node] = upstream[parent] + this.nsPerPfUm * tree.lengthUm(node);
      const bearablePf = upstream[parent] > 0 ? slackNs[parent] / upstream[parent] : Infinity;
      limitPf[node] = Math.min(limitPf[parent], bearablePf);
    }
  }

  get driverUm(): Point {
    return this.wire.tree.points[0];
  }

  /** The nearest point, whatever it does to the slacks. */
  nearest(target: Point): TapPoint {
    const { tree } = this.wire;
    const atUm = tree.nearestOn(tree.nearestWire(target), target);
    return { atUm, lengthUm: manhattan(atUm, target) };
  }

  /** The shortest safe wire to a pin with the given load; undefined when none is safe. */
  safest(target: Point, pinPf: number): TapPoint | undefined {
    const { tree } = this.wire;
    const { nsPerPfUm } = this;
    const { picofaradsPerUm } = this.constants;
    let best: TapPoint | undefined;
    for (let node = 0; node < tree.points.length; node++) {
      const near = tree.nearestOn(node, target);
      const gapUm = manhattan(near, target);
      if (best && gapUm >= best.lengthUm) continue;
      const above = Math.max(0, tree.parent[node]);
      const start = tree.points[above];
      const alongUm = manhattan(start, near);
      const resistance = this.upstreamNsPerPf[above] + nsPerPfUm * alongUm;
      const loadPf = pinPf + picofaradsPerUm * gapUm;
      const excessNs = resistance * loadPf - this.slackNs[node];
      // Going back towards the driver by x makes the delay (R - r·x)(C + c·x). That is concave, so
      // if x = 0 is too slow, the least x that will do is the larger root.
      let backUm = 0;
      if (excessNs > 0) {
        const linear = nsPerPfUm * loadPf - picofaradsPerUm * resistance;
        const root = Math.sqrt(linear ** 2 + 4 * nsPerPfUm * picofaradsPerUm * excessNs);
        backUm = (2 * excessNs) / (linear + root);
      }
      const safe = backUm <= alongUm && loadPf + picofaradsPerUm * backUm <= this.limitPf[node];
      if (!safe || (best && gapUm + backUm >= best.lengthUm)) continue;
      const share = backUm === 0 ? 0 : backUm / alongUm;
      const atUm = {
        x: near.x + (start.x - near.x) * share,
        y: near.y + (start.y - near.y) * share,
      };
      best = { atUm, lengthUm: gapUm + backUm };
    }
    return best;
  }
}

/** Makes the finder of a net of the analysed design. `caution` divides its slacks. */
export function tapFindersOf(analysis: Analysis): (net: number, caution: number) => TapFinder {
  const { design, graph, settings } = analysis;
  const wires = new Wires(design);
  const room = slacksOf(analysis, LATE_ALLOWANCE * settings.periodNs);
  return (net, caution) => {
    const wire = wires.of(net);
    const slacksNs = wire.sinks.map((sink) => Math.max(0, room.throughNs(sink)) / caution);
    return new TapFinder(wire, slacksNs, graph.driveNsPerPf.get(net) ?? 0, settings);
  };
}
