import { Random } from "../../../core/math/random.js";
import { designGenerator, ringFeedback } from "../../../plugins/compression/codec/generator.js";
import { LinearSystem } from "../../../plugins/compression/codec/linear-system.js";

test.each([8, 9, 12, 13, 14, 16])(
  "a ring of %i stages runs through every state but 0",
  (stages) => {
    const feedback = ringFeedback(stages);
    const next = (state) =>
      feedback.reduce(
        (bits, terms, stage) =>
          bits | (terms.reduce((sum, at) => sum ^ ((state >> at) & 1), 0) << stage),
        0,
      );
    let period = 1;
    for (let state = next(1); state !== 1 && period < 2 ** stages; state = next(state)) period++;
    expect(period).toBe(2 ** stages - 1);
  },
);

test("no chain's taps are those of another, moved along the ring", () => {
  const { phases, injectors } = designGenerator(32, 3, 100);
  const moved = (taps, by) => `${taps.map((tap) => (tap + by) % 32).sort()}`;
  const all = phases.flatMap((taps) => Array.from({ length: 32 }, (_, by) => moved(taps, by)));
  expect(new Set(all).size).toBe(3200);
  expect(new Set(injectors.flat())).toEqual(new Set([0, 1, 2]));
});

test("a linear system accepts what brute force can solve, and finds the latest start", () => {
  const random = new Random(1);
  // The variables straddle two words.
  const [offset, count] = [27, 9];
  const packed = (bits) => Int32Array.of(bits << offset, bits >>> (32 - offset));
  const parity = (bits) => bits.toString(2).replaceAll("0", "").length & 1;
  for (let round = 0; round < 50; round++) {
    const system = new LinearSystem(offset + count);
    let solutions = [...Array(2 ** count).keys()];
    for (let step = 0; step < 14; step++) {
      const [row, value, { rank }] = [random.below(2 ** count), random.below(2), system];
      const left = solutions.filter((each) => parity(each & row) === value);
      expect(system.add(packed(row), value)).toBe(left.length > 0);
      if (step % 3 === 0) system.shrinkTo(rank);
      else if (left.length > 0) solutions = left;
    }
    const zeros = solutions.map((each) => (each ? Math.log2(each & -each) : count));
    expect(system.firstNeeded()).toBe(offset + Math.max(...zeros));
    const [low, high] = system.solve(system.firstNeeded(), random);
    expect(solutions).toContain((low >>> offset) | (high << (32 - offset)));
  }
});
