import { chainPorts, placedDesignOf, planChains, reorderRuns } from "scanloom/sdk/chains";
import type { ChainerContext, ChainerOptions, ElementCosts } from "scanloom/sdk/chains";
import { centresUm, distanceCosts, portDistanceUm } from "scanloom/sdk/layout";
import { isDftError } from "scanloom/sdk/plugin";
import type { ScanElement, ScanPlan } from "scanloom/sdk/test";
import { bandsOf } from "./scores.js";

export interface BandedOrder {
  readonly bands: number;
  readonly plan: ScanPlan;
  readonly wireUm: number;
}

/** Orders in which the bands of some scores follow each other, each with the least wire. */
export class BandedOrders {
  private readonly made = new Map<number, BandedOrder>();
  private readonly indexOf: Map<ScanElement, number>;

  private constructor(
    private readonly context: ChainerContext,
    private readonly costs: ElementCosts,
    private readonly scores: Float64Array,
    shortest: ScanPlan,
  ) {
    this.indexOf = new Map(
      context.get("selection").elements.map((element, index) => [element, index]),
    );
    this.made.set(1, { bands: 1, plan: shortest, wireUm: this.wireOf(shortest) });
  }

  static async of(
    context: ChainerContext,
    options: ChainerOptions,
    scores: Float64Array,
  ): Promise<BandedOrders> {
    const design = placedDesignOf(context);
    const distances = distanceCosts(centresUm(design, context.get("selection").elements));
    const shortest = await planChains(context, options, distances);
    const ports = chainPorts(context, options, shortest.chains.length);
    const wayTo = (end: "scanIn" | "scanOut") => (chain: number, element: number) =>
      portDistanceUm(design.layout, ports[chain][end], distances.points[element]);
    const costs = { ...distances, enter: wayTo("scanIn"), leave: wayTo("scanOut") };
    return new BandedOrders(context, costs, scores, shortest);
  }

  get shortest(): BandedOrder {
    return this.made.get(1)!;
  }

  /** The order of the most bands whose wire is within a multiple of the shortest, by bisection. */
  async within(budget: number): Promise<BandedOrder> {
    let [fits, exceeds] = [1, this.scores.length + 1];
    while (budget > 1 && exceeds > Math.max(fits + 1, 1.1 * fits)) {
      const bands = Math.max(fits + 1, Math.floor(Math.sqrt(fits * exceeds)));
      if (!this.made.has(bands)) this.made.set(bands, await this.order(bands));
      if (this.made.get(bands)!.wireUm <= budget * this.shortest.wireUm) fits = bands;
      else exceeds = bands;
    }
    return this.made.get(fits)!;
  }

  /** Each chain keeps its flip-flops, and each clock and edge its place on the chain. */
  private async order(bands: number): Promise<BandedOrder> {
    const bandOf = bandsOf(this.scores, bands);
    let domain = 0;
    const start = this.shortest.plan.chains.map((chain) =>
      chain
        .map((element, at) => {
          const before = chain[at - 1];
          if (before?.clock !== element.clock || before.trailing !== element.trailing) domain++;
          return { elements: [element], pool: domain * bands + bandOf[this.indexOf.get(element)!] };
        })
        .sort((a, b) => a.pool - b.pool),
    );
    try {
      const plan = await reorderRuns(this.context, start, this.costs, "low");
      return { bands, plan, wireUm: this.wireOf(plan) };
    } catch (error) {
      // Narrow bands can leave no way round a forbidden connection, where wider ones do.
      if (!isDftError(error) || error.code !== "forbidden-connection") throw error;
      return { ...this.shortest, bands, wireUm: Infinity };
    }
  }

  private wireOf({ chains }: ScanPlan): number {
    const { enter, hop, leave } = this.costs;
    return chains.reduce((total, elements, chain) => {
      const path = elements.map((element) => this.indexOf.get(element)!);
      const ends = enter(chain, path[0]) + leave(chain, path.at(-1)!);
      return path.reduce(
        (sum, cell, at) => (at > 0 ? sum + hop(path[at - 1], cell) : sum),
        total + ends,
      );
    }, 0);
  }
}
