import { Random } from "../../../core/math/random.js";
import { adviseRequirements } from "../../../plugins/self-test/select-design/advice.js";
import { learn, penaltiesOf, scoreOf } from "../../../plugins/self-test/select-design/score.js";
import { reconsider } from "../../../plugins/self-test/select-design/second-phase.js";
import { failureOf } from "../../support/small-design.js";

const FREE = [Infinity, Infinity];

test("Lin's example 9.5: bins 4 and 5 hold 76% of the designs near a requirement", () => {
  const near = [8, 0, 16, 38, 38].flatMap((count, bin) => Array(count).fill([0.5, bin + 0.5]));
  const values = [...near, ...Array(100).fill([4.5, 0.5])];
  const scales = Array(2).fill({ breaks: [0, 1, 2, 3, 4, 5] });
  expect(near.reduce((sum, [, value]) => sum + Math.ceil(value), 0)).toBe(398);
  expect(adviseRequirements(values, scales, [0.7, Infinity], [0, 1])).toEqual([
    { attribute: 1, given: [0], bins: [3, 4], share: 0.76 },
  ]);
});

test("attributes that do not correlate give no advice", () => {
  const values = [
    [0, 0],
    [0, 2],
    [2, 0],
    [2, 2],
    [0, 0],
  ];
  expect(
    adviseRequirements(values, Array(2).fill({ breaks: [0, 1, 2] }), [0, Infinity], [0, 1]),
  ).toEqual([]);
});

test("a score sums what each attribute saves against its requirement", () => {
  const penalties = [
    { breaks: [0, 10, 30], rises: [1, 4] },
    { breaks: [100, 200], rises: [2] },
  ];
  expect(scoreOf(penalties, [5, 150], [20, 150])).toBeCloseTo(0.5 + 2);
  expect(scoreOf(penalties, [20, 200], [20, 150])).toBeCloseTo(-1);
});

test("learning makes the preferences of any hidden weights hold", async () => {
  let changed = 0;
  for (let seed = 1; seed <= 10; seed++) {
    const random = new Random(seed);
    const values = Array.from({ length: 12 }, () => [
      10 + random.below(90),
      100 + random.below(900),
    ]);
    const [given, hidden] = [
      [3, 1],
      [3, 20],
    ].map((weights) => penaltiesOf(values, weights));
    const lead = (penalties, { better, worse }) =>
      scoreOf(penalties, values[better], FREE) - scoreOf(penalties, values[worse], FREE);
    const preferences = values
      .flatMap((_, better) =>
        [1, 2].map((step) => ({ better, worse: (better + step) % 12, objections: [1] })),
      )
      .filter((preference) => lead(hidden, preference) > 0.01);
    const learnt = await learn(given, values, preferences);
    expect(preferences.filter((preference) => lead(learnt, preference) <= 0)).toEqual([]);
    learnt[0].rises.forEach((rise, at) => expect(rise).toBeLessThanOrEqual(given[0].rises[at]));
    learnt[1].rises.forEach((rise, at) => expect(rise).toBeGreaterThanOrEqual(given[1].rises[at]));
    changed += Number(preferences.some((preference) => lead(given, preference) < 0));
  }
  expect(changed).toBeGreaterThan(5);
});

test("preferences that contradict each other have no weights", async () => {
  const values = [
    [1, 9],
    [9, 1],
  ];
  const both = [0, 1].map((better) => ({ better, worse: 1 - better, objections: [better] }));
  expect(await learn(penaltiesOf(values, [1, 1]), values, both)).toBeUndefined();
});

describe("Lin's case study of section 9.8", () => {
  /** The circuits that it compares: area, time, impact and sessions, from table 9.3. */
  const CIRCUITS = new Map([
    [12, [2.95, 296960, 0, 3]],
    [15, [4.42, 165888, 0, 3]],
    [18, [5.41, 98304, 0, 3]],
    [19, [5.69, 98304, 0, 2]],
    [20, [6.43, 67584, 4, 2]],
    [21, [6.6, 65536, 4, 2]],
  ]);
  const [names, values] = [[...CIRCUITS.keys()], [...CIRCUITS.values()]];
  const all = [...values.keys()];
  const beats = (better, worse) => ({
    better: names.indexOf(better),
    worse: names.indexOf(worse),
    objections: [0],
  });
  const bestBy = (penalties) => {
    const scores = values.map((own) => scoreOf(penalties, own, [5, 120000, 3, 3]));
    return scores.indexOf(Math.max(...scores));
  };
  const initial = penaltiesOf(values, [10, 7, 8, 5]);
  async function firstPhase() {
    const answers = [beats(19, 18), beats(19, 21), beats(19, 20), beats(15, 19)];
    const penalties = await learn(initial, values, answers);
    return { penalties, chosen: bestBy(penalties) };
  }

  test("goes from circuit 19 to 15 in the first phase, and on to 12 in the second", async () => {
    const first = await firstPhase();
    const confirmed = await reconsider(first, values, all, [beats(15, 19)]);
    const last = await reconsider(first, values, all, [beats(15, 19), beats(12, 15)]);
    expect(confirmed).toEqual(first);
    expect([bestBy(initial), first.chosen, last.chosen].map((at) => names[at])).toEqual([
      19, 15, 12,
    ]);
    // As in the thesis, area gains weight, and nothing else does.
    const [before, after] = [first, last].map(({ penalties }) =>
      penalties.map(({ rises }) => rises.reduce((a, b) => a + b)),
    );
    expect(after.map((rise, at) => rise > before[at] + 1e-9)).toEqual([true, false, false, false]);
  });

  test.each([
    ["bad-option", [beats(12, 19)]],
    ["conflicting-preferences", [beats(15, 12), beats(12, 15)]],
  ])("ends with %s for %j", async (code, comparisons) => {
    const failure = await failureOf(reconsider(await firstPhase(), values, all, comparisons));
    expect(failure.code).toBe(code);
  });
});
