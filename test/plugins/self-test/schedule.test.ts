import { Random } from "../../../core/math/random.js";
import { permutations } from "../../../plugins/self-test/design/labels.js";
import {
  COMPATIBLE,
  CONFLICT,
  lowerBound,
  scheduleTests,
  segmentsOf,
  TOGETHER,
} from "../../../plugins/self-test/design/schedule.js";

/** Pairs as two digits, with tests counted from 1. */
const conflicting = (pairs) => (left, right) =>
  pairs.includes(`${left + 1}${right + 1}`) || pairs.includes(`${right + 1}${left + 1}`)
    ? CONFLICT
    : COMPATIBLE;

const nodeOf = ({ nodes }, test) => nodes.find(({ tests }) => tests.includes(test));

/** Over all orders, each test starting when the earlier ones that it conflicts with have ended. */
function optimum(lengths, relation) {
  let best = Infinity;
  for (const order of permutations([...lengths.keys()])) {
    const ends = [];
    for (const test of order) {
      const waits = order.map((other, at) => (relation(test, other) === CONFLICT && ends[at]) || 0);
      ends.push(Math.max(...waits) + lengths[test]);
    }
    best = Math.min(best, Math.max(...ends));
  }
  return best;
}

function heaviestClique(lengths, relation) {
  const weights = Array.from({ length: 2 ** lengths.length }, (_, subset) => {
    const tests = [...lengths.keys()].filter((test) => (subset >> test) & 1);
    const isClique = tests.every((a) => tests.every((b) => a === b || relation(a, b) === CONFLICT));
    return isClique ? tests.reduce((sum, test) => sum + lengths[test], 0) : 0;
  });
  return Math.max(...weights);
}

function randomCase(seed, most, kinds) {
  const random = new Random(seed);
  const lengths = Array.from({ length: 2 + random.below(most - 1) }, () =>
    seed % 2 ? 1 + random.below(100) : 2 ** (2 + random.below(6)) - 1,
  );
  const table = lengths.map(() => lengths.map(() => kinds[random.below(kinds.length)]));
  return { lengths, relation: (a, b) => table[Math.min(a, b)][Math.max(a, b)] };
}

test("Lin's examples 7.2 and 7.4 take 318 clocks in four segments", () => {
  const lengths = [255, 63, 63, 31, 127, 15];
  const relation = conflicting(["12", "23", "36", "45", "46", "56"]);
  const schedule = scheduleTests(lengths, relation);
  expect(lengths.map((_, test) => nodeOf(schedule, test).start)).toEqual([
    0, 255, 127, 190, 0, 255,
  ]);
  expect([schedule.clocks, lowerBound(lengths, relation), optimum(lengths, relation)]).toEqual([
    318, 318, 318,
  ]);
  const segments = segmentsOf(schedule).map(({ nodes, clocks }) => {
    const tests = nodes.flatMap((node) => schedule.nodes[node].tests.map((test) => test + 1));
    return `${tests} ${clocks}`;
  });
  expect(segments).toEqual(["1,5 127", "1,3 63", "1,4 65", "2,6 63"]);
});

test("a test that is one clock too long for a gap is not put there", () => {
  expect(scheduleTests([10, 6, 5, 4], conflicting(["23", "14", "24", "34"])).clocks).toBe(19);
});

test("the bound is the heaviest clique, and the optimum lies between it and the schedule", () => {
  let optimal = 0;
  for (let seed = 1; seed <= 150; seed++) {
    const { lengths, relation } = randomCase(seed, 6, [CONFLICT, COMPATIBLE]);
    const [bound, best] = [lowerBound(lengths, relation), optimum(lengths, relation)];
    const { clocks } = scheduleTests(lengths, relation);
    expect(bound).toBe(heaviestClique(lengths, relation));
    expect(bound).toBeLessThanOrEqual(best);
    expect(best).toBeLessThanOrEqual(clocks);
    optimal += Number(best === clocks);
  }
  expect(optimal).toBeGreaterThan(110);
});

test("segments fill the schedule, give each test its length, and keep conflicts apart", () => {
  for (let seed = 1; seed <= 300; seed++) {
    const { lengths, relation } = randomCase(seed, 14, [
      CONFLICT,
      TOGETHER,
      COMPATIBLE,
      COMPATIBLE,
    ]);
    const schedule = scheduleTests(lengths, relation);
    const given = lengths.map(() => 0);
    const clashes = [];
    let total = 0;
    for (const { nodes, clocks } of segmentsOf(schedule)) {
      const tests = nodes.flatMap((node) => schedule.nodes[node].tests);
      total += clocks;
      for (const test of tests) {
        given[test] += clocks;
        const needed = (other) =>
          nodeOf(schedule, other) === nodeOf(schedule, test) ? TOGETHER : COMPATIBLE;
        clashes.push(
          ...tests.filter((other) => other < test && relation(test, other) < needed(other)),
        );
      }
    }
    const short = lengths.filter((length, test) => given[test] < length);
    expect({ seed, clashes, short, total }).toEqual({
      seed,
      clashes: [],
      short: [],
      total: schedule.clocks,
    });
  }
});
