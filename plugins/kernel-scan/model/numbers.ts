/** The first of the items with the least cost. */
export function cheapest<Item>(items: readonly Item[], costOf: (item: Item) => number): Item {
  const costs = items.map(costOf);
  return items[costs.reduce((best, cost, index) => (cost < costs[best] ? index : best), 0)];
}

export function quickest<Item extends { readonly cycles: number }>(items: readonly Item[]): Item {
  return cheapest(items, ({ cycles }) => cycles);
}

/** Each value once, the least first. */
export function distinct(values: readonly number[]): number[] {
  return [...new Set(values)].sort((a, b) => a - b);
}
