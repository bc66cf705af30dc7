/** Sums and extremes of lists, which may be too long to spread into the arguments of a call. */

type Measure<Item> = (item: Item, index: number) => number;

/** The sum of a measure over some items. */
export function sumOf<Item>(items: readonly Item[], measure: Measure<Item>): number {
  return items.reduce((sum, item, index) => sum + measure(item, index), 0);
}

/** The greatest measure of any item; 0 for no items. */
export function mostOf<Item>(items: readonly Item[], measure: Measure<Item>): number {
  return items.reduce((most, item, index) => Math.max(most, measure(item, index)), 0);
}
