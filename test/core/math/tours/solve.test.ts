import { Random } from "../../../../core/math/random.js";
import { distanceCosts } from "../../../../core/physical/placed-elements.js";
import { PointTree } from "../../../../core/math/tours/point-tree.js";
import { tourCost } from "../../../support/tour-cost.js";
import { solveTour } from "../../../../core/math/tours/solve.js";
import { TourList } from "../../../../core/math/tours/tour-list.js";
import { permutations, range, scatter } from "./support.js";

function randomProblem(size, random, { symmetric, open, forbidden }) {
  const table = range(size).map(() =>
    range(size).map(() => (random.fraction() < forbidden ? Infinity : random.below(100))),
  );
  const [first, last] = [0, 1].map(() => range(size).map(() => random.below(100)));
  return {
    size,
    symmetric,
    cost: (from, to) => (symmetric && from > to ? table[to][from] : table[from][to]),
    ends: open ? { first: (node) => first[node], last: (node) => last[node] } : undefined,
  };
}

for (const symmetric of [true, false]) {
  for (const open of [true, false]) {
    for (const forbidden of [0, 0.4]) {
      test(`equals brute force with ${JSON.stringify({ symmetric, open, forbidden })}`, () => {
        const random = new Random(5);
        for (const size of [0, 1, 2, 2, 3, 3, 3, 4, 4, 4, 5, 5, 6, 6, 7, 7, 7]) {
          const problem = randomProblem(size, random, { symmetric, open, forbidden });
          const order = solveTour(problem, { seed: 1, kicks: 60 });
          expect([...order].sort()).toEqual(range(size));
          const costs = permutations(range(size)).map((each) => tourCost(problem, each));
          expect(tourCost(problem, order)).toBe(Math.min(...costs));
        }
      });
    }
  }
}

test("finds a unit-step tour of a grid, and the same one again", () => {
  const points = range(400).map((node) => ({
    x: (node * 7) % 20,
    y: Math.floor(((node * 7) % 400) / 20),
  }));
  const tree = new PointTree(points);
  const neighbours = (node) => tree.around(points[node], 7);
  const problem = { size: 400, symmetric: true, cost: distanceCosts(points).hop, neighbours };
  const order = solveTour(problem, { seed: 3, kicks: 100 });
  expect(tourCost(problem, order)).toBe(400);
  expect(solveTour(problem, { seed: 3, kicks: 100 })).toEqual(order);
});

test("finds the one allowed path among 300 nodes", () => {
  const cost = (from, to) => (to === (from + 7) % 300 && to !== 0 ? 1 : Infinity);
  const problem = { size: 300, symmetric: false, cost, ends: { first: () => 0, last: () => 0 } };
  expect([...solveTour(problem, { seed: 1, kicks: 0 })]).toEqual(
    range(300).map((step) => (7 * step) % 300),
  );
});

test("the two-level list reverses as an array does", () => {
  const random = new Random(2);
  const size = 150;
  let plain = range(size);
  const list = new TourList(plain);
  const edges = (pairs) =>
    pairs
      .map((pair) => pair.toSorted().join())
      .sort()
      .join(" ");
  for (let round = 0; round < 400; round++) {
    const turn = random.below(size);
    const last = 1 + random.below(round % 2 ? 8 : size - 2);
    plain = [...plain.slice(turn), ...plain.slice(0, turn)];
    list.reverse(plain[0], plain[1], plain[last]);
    plain = [plain[0], ...plain.slice(1, last + 1).reverse(), ...plain.slice(last + 1)];
    expect(edges(plain.map((node) => [node, list.next(node)]))).toBe(
      edges(plain.map((node, at) => [node, plain[(at + 1) % size]])),
    );
    expect(plain.every((node) => list.previous(list.next(node)) === node)).toBe(true);
    expect(
      plain.filter((node) => list.position(list.next(node)) <= list.position(node)),
    ).toHaveLength(1);
  }
});

test("the point tree agrees with a search of all points", () => {
  const points = scatter(500, new Random(4));
  const tree = new PointTree(points);
  const { hop } = distanceCosts(points);
  for (const from of range(40)) {
    const distances = (nodes) => nodes.map((to) => hop(from, to));
    const sorted = range(500).sort((a, b) => hop(from, a) - hop(from, b));
    const upLeft = sorted.filter(
      (to) => points[to].x <= points[from].x && points[to].y > points[from].y,
    );
    expect(distances(tree.nearest(points[from], 5))).toEqual(distances(sorted.slice(0, 5)));
    expect(distances(tree.nearest(points[from], 2, -1, 1))).toEqual(distances(upLeft.slice(0, 2)));
  }
});
