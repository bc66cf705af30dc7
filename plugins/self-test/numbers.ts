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
