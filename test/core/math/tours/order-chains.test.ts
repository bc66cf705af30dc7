import { Random } from "../../../../core/math/random.js";
import { bitsOf, chainsCost } from "../../../../core/math/tours/chain-problem.js";
import { legsOf } from "../../../../core/math/tours/legs.js";
import { orderChains } from "../../../../core/math/tours/order-chains.js";
import { distanceCosts } from "../../../../core/physical/placed-elements.js";
import { trade } from "../../../../core/math/tours/trade.js";
import { permutations, range, scatter } from "./support.js";

const SEARCH = { seed: 1, effort: 0.1 };

function problemOf(points, chains, more = {}) {
  const ones = points.map(() => 1);
  return {
    ...distanceCosts(points),
    chains,
    pool: ones,
    bits: ones,
    enter: () => 0,
    leave: () => 0,
    ...more,
  };
}

test("each chain takes the cluster at its own ports", async () => {
  const points = range(30).map((node) => ({ x: 1000 * (node % 3), y: Math.floor(node / 3) }));
  const way = (chain, node, y) =>
    Math.abs(points[node].x - 1000 * (2 - chain)) + Math.abs(points[node].y - y);
  const chains = range(3).map((chain) => range(10).map((at) => 10 * chain + at));
  const ports = {
    enter: (chain, node) => way(chain, node, 9),
    leave: (chain, node) => way(chain, node, 0),
  };
  expect(await orderChains(problemOf(points, chains, ports), SEARCH)).toEqual(
    range(3).map((chain) => range(10).map((at) => 29 - chain - 3 * at)),
  );
});

test("chains trade two strays and stay level", () => {
  const points = [0, 1, 102, 3, 100, 101, 2, 103].map((x) => ({ x, y: 0 }));
  const chains = [range(4), [4, 5, 6, 7]];
  const traded = trade(
    problemOf(points, chains),
    chains,
    points.map(() => range(8)),
  );
  expect(traded.chains).toEqual([
    [0, 1, 6, 3],
    [4, 5, 2, 7],
  ]);
});

test.each(range(12))("problem %i keeps its legs and lengths, and gets shorter", async (seed) => {
  const random = new Random(seed);
  const keepLengths = seed % 2 === 0;
  const points = scatter(90, random);
  const chains = range(5).map((chain) => range(18).map((at) => 18 * chain + at));
  const pool = range(90).map(
    (node) => Math.floor(node / (keepLengths ? 7 : 40)) % (keepLengths ? 2 : 3),
  );
  const bits = range(90).map(() => (seed % 3 ? [1, 1, 2, 4][random.below(4)] : 1));
  const problem = problemOf(points, chains, { pool, bits, keepLengths, symmetric: seed % 4 < 2 });
  const ordered = await orderChains(problem, SEARCH);
  expect(ordered.flat().sort((a, b) => a - b)).toEqual(range(90));
  const outline = (each) =>
    legsOf(problem, each).map(({ chain, nodes }) => [
      chain,
      pool[nodes[0]],
      keepLengths && bitsOf(problem, nodes),
    ]);
  expect(outline(ordered)).toEqual(outline(chains));
  const lengths = (each) => each.map((nodes) => bitsOf(problem, nodes));
  expect(Math.max(...lengths(ordered))).toBeLessThanOrEqual(Math.max(...lengths(chains)));
  expect(Math.min(...lengths(ordered))).toBeGreaterThanOrEqual(Math.min(...lengths(chains)));
  expect(chainsCost(problem, ordered)).toBeLessThan(0.6 * chainsCost(problem, chains));
});

test.each([true, false])(
  "carried costs come within 2%% of brute force (symmetric: %s)",
  async (symmetric) => {
    let [found, best] = [0, 0];
    for (const seed of range(6)) {
      const random = new Random(seed);
      const [points, loads] = [scatter(7, random), scatter(7, random)];
      const problem = problemOf(points, [range(7)], {
        symmetric,
        carried: distanceCosts(loads).hop,
      });
      const cost = (order) =>
        order
          .slice(1)
          .reduce(
            (sum, to, at) =>
              sum + problem.hop(order[at], to) + (at + 1) * problem.carried(order[at], to),
            0,
          );
      found += cost((await orderChains(problem, SEARCH))[0]);
      best += Math.min(...permutations(range(7)).map(cost));
    }
    expect(found).toBeLessThan(1.02 * best);
  },
);
