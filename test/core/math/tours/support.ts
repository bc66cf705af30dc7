export const range = (size) => [...Array(size).keys()];

export function scatter(size, random) {
  return range(size).map(() => ({ x: random.below(1000), y: random.below(1000) }));
}

export function permutations(items) {
  if (items.length === 0) return [[]];
  return items.flatMap((item, at) =>
    permutations(items.toSpliced(at, 1)).map((rest) => [item, ...rest]),
  );
}
