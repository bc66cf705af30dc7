import { Random } from "../../../core/math/random.js";
import { chooseDummies } from "../../../plugins/delay-scan/insert-dummies/choose.js";

const HOPS = 9;
const coveredBy = (demands, has) =>
  demands.reduce((sum, { hops, weight }) => sum + (hops.every(has) ? weight : 0), 0);

test("the dummies cover as much as the best of all subsets of hops", async () => {
  const random = new Random(1);
  for (let trial = 0; trial < 40; trial++) {
    const demands = Array.from({ length: 14 }, () => ({
      hops: [...new Set(Array.from({ length: random.below(5) }, () => random.below(HOPS)))],
      weight: 1 + random.below(4) / 2,
    }));
    const limit = random.below(HOPS);
    let best = 0;
    for (let subset = 0; subset < 1 << HOPS; subset++) {
      const size = subset.toString(2).replaceAll("0", "").length;
      if (size <= limit)
        best = Math.max(
          best,
          coveredBy(demands, (hop) => (subset >> hop) & 1),
        );
    }
    const { hops, weight, optimal } = await chooseDummies(demands, limit, 1000);
    expect(hops.length).toBeLessThanOrEqual(limit);
    expect([weight, coveredBy(demands, (hop) => hops.includes(hop)), optimal]).toEqual([
      best,
      best,
      true,
    ]);
  }
});

test("a search that is cut short says so, and still keeps to the limit", async () => {
  const random = new Random(2);
  const demands = Array.from({ length: 250 }, () => ({
    hops: [...new Set([random.below(40), random.below(40)])],
    weight: 1,
  }));
  const { hops, weight, optimal } = await chooseDummies(demands, 12, 1);
  expect([optimal, hops.length <= 12, weight > 20]).toEqual([false, true, true]);
  expect(coveredBy(demands, (hop) => hops.includes(hop))).toBe(weight);
});
