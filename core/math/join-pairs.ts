/** Joins items pair by pair, so that the result is a balanced tree. */
export function joinPairs<Item>(items: readonly Item[], join: (a: Item, b: Item) => Item): Item {
  let level = items;
  while (level.length > 1) {
    const below = level;
    level = Array.from({ length: Math.ceil(below.length / 2) }, (_, pair) =>
      2 * pair + 1 < below.length ? join(below[2 * pair], below[2 * pair + 1]) : below[2 * pair],
    );
  }
  return level[0];
}
