/** Chains of flip-flops in a layout: their wire, and the order within zones that has the least. */
import { chainPorts, connectionCosts, orderChains } from "scanloom/sdk/chains";
import type { ChainerContext, ChainerOptions, HopCosts } from "scanloom/sdk/chains";
import { manhattan, portDistanceUm } from "scanloom/sdk/layout";
import { sumOf } from "scanloom/sdk/math";
import type { ScanElement, ScanPlan } from "scanloom/sdk/test";

export interface Zone {
  readonly name: string;
  readonly elements: ScanElement[];
}

export class Wiring {
  private readonly elements: readonly ScanElement[];
  private readonly costs: HopCosts;
  private readonly nodeOf: ReadonlyMap<number, number>;

  constructor(
    private readonly context: ChainerContext,
    private readonly options: Pick<ChainerOptions, "scanIn" | "scanOut">,
  ) {
    this.elements = context.get("selection").elements;
    this.costs = connectionCosts(context);
    this.nodeOf = new Map(this.elements.map(({ instance }, node) => [instance, node]));
  }

  /** From middle to middle of the cells, with the wires to the ports. */
  lengthUm({ chains }: ScanPlan): number {
    const { enter, leave } = this.ends(chains.length);
    const { points } = this.costs;
    return sumOf(chains, (elements, chain) => {
      const nodes = elements.map(({ instance }) => this.nodeOf.get(instance)!);
      const hops = nodes.slice(1).map((node, at) => manhattan(points[nodes[at]], points[node]));
      return enter(chain, nodes[0]) + sumOf(hops, (hop) => hop) + leave(chain, nodes.at(-1)!);
    });
  }

  /** Flip-flops of one clock trade places among the zones of one name, which keep their lengths. */
  async shortest(zonesByChain: readonly (readonly Zone[])[]): Promise<ScanPlan> {
    const { elements, context } = this;
    const pools = new Map<string, number>();
    const pool = new Int32Array(elements.length);
    const chains = zonesByChain.map((zones) =>
      zones.flatMap((zone) =>
        zone.elements
          .toSorted(
            (a, b) =>
              Number(b.trailing) - Number(a.trailing) || a.clock.localeCompare(b.clock, "en"),
          )
          .map(({ instance, clock, trailing }) => {
            const [key, node] = [`${zone.name} ${trailing} ${clock}`, this.nodeOf.get(instance)!];
            if (!pools.has(key)) pools.set(key, pools.size);
            pool[node] = pools.get(key)!;
            return node;
          }),
      ),
    );
    const bits = elements.map((element) => element.bits);
    const ordered = await orderChains(
      { ...this.costs, ...this.ends(chains.length), chains, pool, bits, keepLengths: true },
      {
        seed: context.seed,
        effort: 1,
        progress: (done, total) => context.progress(done, total, "passes"),
      },
    );
    return { chains: ordered.map((nodes) => nodes.map((node) => elements[node])) };
  }

  private ends(count: number): Record<"enter" | "leave", (chain: number, node: number) => number> {
    const layout = this.context.get("layout");
    const ports = chainPorts(this.context, this.options, count);
    const { points } = this.costs;
    return {
      enter: (chain, node) => portDistanceUm(layout, ports[chain].scanIn, points[node]),
      leave: (chain, node) => portDistanceUm(layout, ports[chain].scanOut, points[node]),
    };
  }
}
