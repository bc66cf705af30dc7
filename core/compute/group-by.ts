/** The items by key, with keys and items in the order in which they are met. */
export function groupBy<Item, Key>(
  items: Iterable<Item>,
  keyOf: (item: Item, index: number) => Key,
): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  let index = 0;
  for (const item of items) {
    const key = keyOf(item, index++);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(item);
  }
  return groups;
}

/** The same without the keys. */
export function groupsBy<Item>(
  items: Iterable<Item>,
  keyOf: (item: Item, index: number) => unknown,
): Item[][] {
  return [...groupBy(items, keyOf).values()];
}
