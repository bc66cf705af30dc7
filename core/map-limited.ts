/** Works on at most `limit` items at a time, and on no new one after a failure. */
export async function mapLimited<Item, Result>(
  items: readonly Item[],
  limit: number,
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  let next = 0;
  const lanes = Array.from({ length: Math.min(limit, items.length) }, async () => {
    try {
      for (let index; (index = next++) < items.length;) results[index] = await work(items[index]);
    } finally {
      next = items.length;
    }
  });
  await Promise.allSettled(lanes);
  await Promise.all(lanes);
  return results;
}
