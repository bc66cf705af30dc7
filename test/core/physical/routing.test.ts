import { Random } from "../../../core/math/random.js";
import { DensityGrid } from "../../../core/physical/routing/density.js";
import { connect } from "../../../core/physical/routing/router.js";
import { steinerTree } from "../../../core/physical/routing/steiner.js";
import { distanceToWires, nearestOnWires } from "../../../plugins/scan/taps.js";
import { manhattan } from "../../../core/model/layout.js";
import { range, scatter } from "../math/tours/support.js";

const lengthOf = ({ points, parent }) =>
  parent.reduce(
    (sum, upper, lower) => sum + (upper < 0 ? 0 : manhattan(points[upper], points[lower])),
    0,
  );

function spanningLength(points) {
  const distance = new Map(points.map((point, at) => [point, at && Infinity]));
  let total = 0;
  while (distance.size > 0) {
    const [nearest, length] = [...distance].reduce((a, b) => (b[1] < a[1] ? b : a));
    total += length;
    distance.delete(nearest);
    for (const [point, old] of distance)
      distance.set(point, Math.min(old, manhattan(point, nearest)));
  }
  return total;
}

/** By Hanan's theorem, four pins need at most two branch points, on the grid through the pins. */
function shortestLength(pins) {
  const grid = pins.flatMap(({ x }) => pins.map(({ y }) => ({ x, y })));
  return Math.min(
    ...grid.flatMap((one) => grid.map((other) => spanningLength([...pins, one, { ...other }]))),
  );
}

test.each([
  [3, 1],
  [4, 1.02],
])("trees of %i pins are within %f of the shortest", (count, ratio) => {
  const nets = range(40).map((seed) => scatter(count, new Random(seed)));
  const total = (length) => nets.reduce((sum, pins) => sum + length(pins), 0);
  const ours = total((pins) => lengthOf(steinerTree(pins)));
  expect(ours).toBeGreaterThanOrEqual(total(shortestLength));
  expect(ours).toBeLessThanOrEqual(ratio * total(shortestLength));
});

test.each([40, 600])("a tree joins %i pins, with less wire than a spanning tree", (count) => {
  const pins = scatter(count, new Random(1));
  const tree = steinerTree(pins);
  const root = (point) =>
    range(2 * count).reduce((at) => (tree.parent[at] < 0 ? at : tree.parent[at]), point);
  expect(new Set(range(tree.points.length).map(root))).toEqual(new Set([0]));
  expect(lengthOf(tree)).toBeLessThan(spanningLength(pins));
});

test("a wire counts in each tile by its length there, and a new one avoids it", () => {
  const grid = new DensityGrid({ left: 0, bottom: 0, right: 16, top: 8 });
  grid.lay(2, 1, 13, 1, 1);
  expect([...grid.horizontal]).toEqual([0.5, 1, 1, 0.25, 0, 0, 0, 0]);
  const layers = [true, false].map((horizontal) => ({ horizontal, pitchUm: 0.5 }));
  expect(grid.usage(layers).tiles[1]).toBe(1 / 8);
  const wires = [];
  connect(grid, { x: 15, y: 2 }, { x: 1, y: 6 }, wires);
  expect(wires).toEqual([15, 2, 15, 6, 15, 6, 1, 6]);
});

test("a tap lies on the nearest wire", () => {
  const wires = [0, 0, 10, 0, 10, 0, 10, 20];
  expect(nearestOnWires(wires, { x: 7, y: 9 })).toEqual({ x: 10, y: 9 });
  expect(distanceToWires(wires, { x: -2, y: -3 })).toBe(5);
});
