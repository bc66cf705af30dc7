import fc from "fast-check";
import { legalise } from "../../../core/physical/placement/legalise.js";
import { BLOCKED, boxAt, SiteGrid } from "../../../core/physical/placement/site-grid.js";

const [SITES, ROWS, HEIGHT] = [30, 6, 4];
const cell = fc.record({
  x: fc.nat(SITES),
  y: fc.nat(ROWS * HEIGHT),
  width: fc.integer({ min: 1, max: 8 }),
  height: fc.constantFrom(HEIGHT, HEIGHT, HEIGHT, 2 * HEIGHT),
});
const cells = (maxLength) => fc.array(cell, { maxLength, size: "max" });
const touch = (a, b) =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

function run(obstacles, wanted, reach) {
  const rows = Array.from({ length: ROWS }, (_, row) => {
    const orientation = row % 2 ? "FS" : "N";
    return { x: 0, y: row * HEIGHT, siteCount: SITES, siteWidth: 1, height: HEIGHT, orientation };
  });
  const grid = new SiteGrid(rows);
  for (const { x, y, width, height } of obstacles) grid.occupy(boxAt(x, y, width, height), BLOCKED);
  const placed = new Map();
  const requests = wanted.map((each, cell) => ({ ...each, cell }));
  const homeless = legalise(grid, requests, reach, (cell, lane, x) => {
    placed.set(cell, { ...wanted[cell], x, y: lane.y });
  });
  for (const cell of homeless) placed.delete(cell);
  return { placed: [...placed.values()], homeless };
}

const isLegal = (box, others) =>
  box.x >= 0 &&
  box.x + box.width <= SITES &&
  box.y + box.height <= ROWS * HEIGHT &&
  box.y % box.height === 0 &&
  !others.some((other) => other !== box && touch(box, other));

test("cells never overlap, however crowded the rows", () => {
  const property = fc.property(cells(5), cells(45), fc.nat(12), (obstacles, wanted, reach) => {
    const { placed, homeless } = run(obstacles, wanted, reach);
    expect(placed.length + homeless.length).toBe(wanted.length);
    expect(placed.filter((box) => !isLegal(box, [...placed, ...obstacles]))).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("a cell gets the spot that brute force finds nearest", () => {
  const property = fc.property(cells(20), cell, (obstacles, wanted) => {
    const distance = ({ x, y }) => Math.abs(x - wanted.x) + Math.abs(y - wanted.y);
    const spots = Array.from({ length: SITES * ROWS }, (_, index) => {
      return { ...wanted, x: index % SITES, y: Math.floor(index / SITES) * HEIGHT };
    });
    const least = Math.min(...spots.filter((spot) => isLegal(spot, obstacles)).map(distance));
    expect(Math.min(...run(obstacles, [wanted], Infinity).placed.map(distance))).toBe(least);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
