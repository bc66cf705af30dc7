import { Random } from "../../core/math/random.js";
import { distanceCosts } from "../../core/physical/placed-elements.js";
import { bandsOf, faultScores, mixedScores } from "../../plugins/overlap/chain-overlap/scores.js";
import { Colouring } from "../../plugins/scan-forest/plan-forest/colouring.js";
import { linkTrees } from "../../plugins/scan-forest/plan-forest/link.js";
import { alignSegment } from "../../plugins/illinois/plan-illinois/align.js";
import { needsOf } from "../../plugins/illinois/plan-illinois/cubes.js";

const range = (count) => [...Array(count).keys()];

function scattered(count, random) {
  return distanceCosts(range(count).map(() => ({ x: random.below(100), y: random.below(100) })));
}

function permutations(items) {
  if (items.length < 2) return [items];
  return items.flatMap((item, at) =>
    permutations(items.toSpliced(at, 1)).map((rest) => [item, ...rest]),
  );
}

test("Figure 4 of Kyotani and others gives its fault scores", () => {
  const scores = faultScores([[0, 2, 4], [1], [3], [0, 2]], 5);
  expect([...scores].map((score) => score.toFixed(2)).join(" ")).toBe("0.36 1.00 0.36 1.00 0.11");
});

test("scores are scaled before they are mixed, and bands cut their range, not their count", () => {
  const dontCares = Float64Array.of(10, 20, 30, 110);
  const faults = Float64Array.of(4, 2, 2, 0);
  expect([...mixedScores(dontCares, faults, 1)]).toEqual([0, 0.1, 0.2, 1]);
  expect([...mixedScores(dontCares, faults, 0)]).toEqual([1, 0.5, 0.5, 0]);
  expect([...bandsOf(mixedScores(dontCares, faults, 1), 2)]).toEqual([0, 0, 0, 1]);
});

test.each([1, 2, 3, 4])("alignment %i has the fewest conflicts with all other segments", (seed) => {
  const random = new Random(seed);
  const cubes = range(40).map(() => Uint8Array.from(range(15), () => Math.min(2, random.below(5))));
  const [first, second, segment] = range(3).map((at) => range(5).map((cell) => 5 * at + cell));
  const conflictsOf = (order) =>
    cubes.flatMap((cube) =>
      order.filter((cell, depth) =>
        [first, second].some((other) => cube[cell] + cube[other[depth]] === 1),
      ),
    ).length;
  const aligned = alignSegment(segment, [first, second], {
    costs: scattered(15, random),
    needs: range(15).map((column) => needsOf(cubes, column)),
    wirePrice: 0,
  });
  expect(aligned.toSorted((a, b) => a - b)).toEqual(segment);
  expect(conflictsOf(aligned)).toBe(Math.min(...permutations(segment).map(conflictsOf)));
});

test.each([true, false])("a colouring keeps pairs apart as they come, with strict %s", (strict) => {
  const random = new Random(5);
  const resourcesOf = range(60).map(() => [random.below(30), random.below(30)]);
  const problem = { resourcesOf, resourceCount: 30, colours: 3, strict, remoteness: () => 0 };
  const colouring = new Colouring(problem);
  const pairs = range(60).flatMap((item) =>
    range(strict ? item : 0)
      .filter((other) => resourcesOf[other].some((each) => resourcesOf[item].includes(each)))
      .map((other) => [item, other]),
  );
  for (let round = 0; round < 5; round++) {
    for (const item of range(59)) {
      pairs.push([item, item + 1 + random.below(59 - item)]);
      colouring.keepApart(...pairs.at(-1));
    }
    const classes = colouring.settle();
    const colourOf = (item) => classes.findIndex((members) => members.includes(item));
    expect(classes.flat().sort((a, b) => a - b)).toEqual(range(60));
    expect(pairs.filter(([item, other]) => colourOf(item) === colourOf(other))).toEqual([]);
    expect(classes.length).toBeLessThan(15);
  }
});

test("a tree has each group on one level, and leaves only on the last", () => {
  const groups = [range(40).slice(13), [0], range(13).slice(4), [1, 2, 3]];
  const { parent, paths } = linkTrees([groups], scattered(40, new Random(1)), 3);
  const groupOf = (cell) => groups.findIndex((group) => group.includes(cell));
  expect(paths.map((path) => path.map(groupOf))).toEqual(Array(27).fill([0, 2, 3, 1]));
  const children = range(13).map((cell) => parent.filter((each) => each === cell).length);
  expect(children).toEqual(Array(13).fill(3));
});
