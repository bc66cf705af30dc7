import { chainPorts, placedDesignOf, planChains, reorderRuns } from "scanloom/sdk/chains";
import type { ChainerContext, ChainerOptions } from "scanloom/sdk/chains";
import { centresUm, distanceCosts, portDistanceUm } from "scanloom/sdk/layout";
import { DftError } from "scanloom/sdk/plugin";
import { domainOf, type ScanPlan } from "scanloom/sdk/test";
import { bandsOf } from "./scores.js";

interface BandedOrder {
  readonly bands: number;
  readonly plan: ScanPlan;
  readonly wireUm: number;
}

/**
 * Orders in which the bands of some scores follow each other, each with the least wire. The result
 * gives the order of the most bands whose wire is within a multiple of the shortest, by bisection.
 */
export async function bandedOrders(
  context: ChainerContext,
  options: ChainerOptions,
  scores: Float64Array,
): Promise<(budget: number) => Promise<BandedOrder>> {
  const design = placedDesignOf(context);
  const { elements } = context.get("selection");
  const indexOf = new Map(elements.map((element, index) => [element, index]));
  const distances = distanceCosts(centresUm(design, elements));
  const plain = await planChains(context, options, distances);
  const ports = chainPorts(context, options, plain.chains.length);
  const wayTo = (end: "scanIn" | "scanOut") => (chain: number, element: number) =>
    portDistanceUm(design.layout, ports[chain][end], distances.points[element]);
  const costs = { ...distances, enter: wayTo("scanIn"), leave: wayTo("scanOut") };

  function measured(bands: number, plan: ScanPlan): BandedOrder {
    let wireUm = 0;
    plan.chains.forEach((members, chain) => {
      const path = members.map((element) => indexOf.get(element)!);
      wireUm += costs.enter(chain, path[0]) + costs.leave(chain, path.at(-1)!);
      for (let at = 1; at < path.length; at++) wireUm += costs.hop(path[at - 1], path[at]);
    });
    return { bands, plan, wireUm };
  }

  /** Each chain keeps its flip-flops, and each clock and edge its place on the chain. */
  async function order(bands: number): Promise<BandedOrder> {
    const bandOf = bandsOf(scores, bands);
    let domain = 0;
    const start = plain.chains.map((chain) =>
      chain
        .map((element, at) => {
          const before = chain[at - 1];
          if (
            !before ||
            domainOf(before) !== domainOf(element) ||
            before.trailing !== element.trailing
          )
            domain++;
          return { elements: [element], pool: domain * bands + bandOf[indexOf.get(element)!] };
        })
        .sort((a, b) => a.pool - b.pool),
    );
    try {
      return measured(bands, await reorderRuns(context, start, costs, "low"));
    } catch (error) {
      // Narrow bands can leave no way round a forbidden connection, where wider ones do.
      if (!(error instanceof DftError) || error.code !== "forbidden-connection") throw error;
      return { bands, plan: plain, wireUm: Infinity };
    }
  }

  const shortest = measured(1, plain);
  const made = new Map([[1, shortest]]);
  return async (budget) => {
    let [fits, exceeds] = [1, scores.length + 1];
    while (budget > 1 && exceeds > Math.max(fits + 1, 1.1 * fits)) {
      const bands = Math.max(fits + 1, Math.floor(Math.sqrt(fits * exceeds)));
      if (!made.has(bands)) made.set(bands, await order(bands));
      if (made.get(bands)!.wireUm <= budget * shortest.wireUm) fits = bands;
      else exceeds = bands;
    }
    return made.get(fits)!;
  };
}
