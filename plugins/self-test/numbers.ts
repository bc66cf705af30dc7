/** Sums and extremes of lists, which may be too long to spread into the arguments of a call. */

export function sumOf<Item>(items: readonly Item[], measure: (item: Item) => number): number {
  return items.reduce((sum, item) => sum + measure(item), 0);
}

/** 0 for no items. */
export function mostOf<Item>(items: readonly Item[], measure: (item: Item) => number): number {
  return items.reduce((most, item) => Math.max(most, measure(item)), 0);
}

export const maximum = (values: readonly number[]): number =>
  values.reduce((a, b) => Math.max(a, b), -Infinity);

export const minimum = (values: readonly number[]): number =>
  values.reduce((a, b) => Math.min(a, b), Infinity);

/** The positions of the items that pass a test. */
export function indexesWhere<Item>(
  items: readonly Item[],
  passes: (item: Item, index: number) => unknown,
): number[] {
  return [...items.keys()].filter((index) => passes(items[index], index));
}
