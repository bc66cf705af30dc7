/** Appends an item to the list of its key, which is made if need be. */
export function addToGroup<Key, Item>(groups: Map<Key, Item[]>, key: Key, item: Item): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

/** The items by key, with keys and items in the order in which they are met. */
export function groupBy<Item, Key>(
  items: Iterable<Item>,
  keyOf: (item: Item, index: number) => Key,
): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  let index = 0;
  for (const item of items) {
    addToGroup(groups, keyOf(item, index++), item);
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
