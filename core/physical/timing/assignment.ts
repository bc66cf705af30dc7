import { Heap } from "../../math/heap.js";

export interface Offer {
  readonly site: number;
  readonly cost: number;
}

/** A request that could take a site, and what the moves up to that one cost in all. */
interface Move {
  readonly request: number;
  readonly offer: Offer;
  readonly distance: number;
}

/**
 * Gives each request one of the sites it is offered, no site twice, at the least total cost: by
 * shortest augmenting paths, with prices on the sites. A request that cannot be served gets -1.
 */
export function assignSites(offers: readonly (readonly Offer[])[]): number[] {
  const chosen = offers.map((): Offer | undefined => undefined);
  const holder = new Map<number, number>();
  const price = new Map<number, number>();
  /** Sites whose holders have nowhere else to go. That never changes, so no search returns to them. */
  const settled = new Set<number>();
  const priced = ({ site, cost }: Offer): number => cost + (price.get(site) ?? 0);

  /** The cheapest move to each site that is reached, and the free site that ends the search. */
  function search(newcomer: number): { reached: Map<number, Move>; free?: number } {
    const heap = new Heap<Move>();
    const reached = new Map<number, Move>();
    const addMoves = (request: number, base: number): void => {
      for (const offer of offers[request]) {
        const distance = base + priced(offer);
        if (!settled.has(offer.site)) heap.add(distance, { request, offer, distance });
      }
    };
    addMoves(newcomer, 0);
    for (let move = heap.take()?.item; move; move = heap.take()?.item) {
      const { site } = move.offer;
      if (reached.has(site)) continue;
      reached.set(site, move);
      const displaced = holder.get(site);
      if (displaced === undefined) return { reached, free: site };
      addMoves(displaced, move.distance - priced(chosen[displaced]!));
    }
    return { reached };
  }

  for (const newcomer of offers.keys()) {
    const { reached, free } = search(newcomer);
    if (free === undefined) {
      for (const site of reached.keys()) settled.add(site);
      continue;
    }
    const total = reached.get(free)!.distance;
    for (const [site, { distance }] of reached)
      price.set(site, (price.get(site) ?? 0) + total - distance);
    for (let site: number | undefined = free; site !== undefined;) {
      const { request, offer }: Move = reached.get(site)!;
      holder.set(site, request);
      site = chosen[request]?.site;
      chosen[request] = offer;
    }
  }
  return chosen.map((offer) => offer?.site ?? -1);
}
