import { primitivePolynomial } from "../../../core/math/polynomials.js";
import { Random } from "../../../core/math/random.js";
import { periodOf, wireRegisters } from "../../../plugins/self-test/design/generators.js";
import {
  coneWidth,
  isExhaustive,
  labelInBestOrder,
  labelPlainly,
  labelRegisters,
  permutations,
  searchPolynomial,
} from "../../../plugins/self-test/design/labels.js";
import {
  formatPolynomial,
  primitivePolynomials,
} from "../../../plugins/self-test/design/polynomials.js";

/** Each cone as `{ register: sequential length }`. */
const conesOf = (...cones) =>
  cones.map((cone) => new Map(Object.entries(cone).map(([key, depth]) => [Number(key), depth])));

/**
 * Clocks a row of flip-flops through one period, and counts the words that reach each cone.
 * `stageOf[register][bit]` counts from 0. Without a polynomial the row is a binary counter.
 */
function wordsPerCone(stageOf, cones, polynomial, latency = 1) {
  const length = Math.max(polynomial?.[0] ?? 0, ...stageOf.flat().map((stage) => stage + 1));
  const period = polynomial ? 2 ** polynomial[0] - 1 : 2 ** length;
  const settling = length + 16;
  const rows = new Float64Array(settling + period * latency);
  const bitOf = (row, stage) => (row / 2 ** stage) & 1;
  const taps = polynomial?.slice(0, -1);
  for (let clock = 0, row = 1; clock < rows.length; clock++) {
    rows[clock] = row;
    const feedback = taps?.reduce((sum, tap) => sum ^ bitOf(row, tap - 1), 0);
    row = (taps ? 2 * row + feedback : row + 1) % 2 ** length;
  }
  return cones.map((cone) => {
    const seen = [...cone].flatMap(([register, depth]) =>
      stageOf[register].map((stage) => ({ stage, depth })),
    );
    const words = new Set();
    for (let clock = settling; clock < rows.length; clock += latency) {
      let word = 0;
      for (const { stage, depth } of seen) word = 2 * word + bitOf(rows[clock - depth], stage);
      words.add(word);
    }
    return words.size;
  });
}

function stagesByLabel(widths, labels) {
  const lowest = Math.min(...labels);
  return widths.map((width, at) =>
    [...Array(width).keys()].map((bit) => labels[at] - lowest + bit),
  );
}

function wordsWith(widths, cones, { labels, degree }, polynomial = primitivePolynomial(degree)) {
  return wordsPerCone(stagesByLabel(widths, labels), cones, polynomial);
}

function wire(widths, cones, demand = {}) {
  const cells = widths.map((width) => ({ kind: "register", width }));
  const wanted = { kind: "lfsr", random: false, latencies: [1], ...demand };
  return wireRegisters({ cells }, [...widths.keys()], cones, wanted);
}

function wordsFrom([{ stages, polynomial }], widths, cones, latency) {
  const stageOf = widths.map(() => []);
  stages.forEach((holders, stage) =>
    holders.forEach(({ cell, bit }) => (stageOf[cell][bit] = stage)),
  );
  return wordsPerCone(stageOf, cones, polynomial, latency);
}

describe("Lin's examples", () => {
  const [two, three] = [Array(2).fill(4), Array(3).fill(4)];

  test("4.1: two added flip-flops give all 4,095 words, and a plain LFSR 1,024", () => {
    const cones = conesOf({ 0: 2, 1: 1, 2: 0 });
    const polynomial = [12, 7, 4, 3, 0];
    const labelling = labelRegisters(three, cones);
    expect(labelling).toEqual({ labels: [1, 6, 11], degree: 12 });
    expect(wordsWith(three, cones, labelling, polynomial)).toEqual([4095]);
    expect(wordsWith(three, cones, labelPlainly(three), polynomial)).toEqual([1024]);
    const wirings = wire(three, cones);
    expect(wirings[0].stages.filter((holders) => holders.length === 0)).toHaveLength(2);
    expect(periodOf(wirings) + 2).toBe(4097);
    expect(searchPolynomial(three, cones, 12)).toBeUndefined();
  });

  test("4.3: labels fall below 1, and registers share stages", () => {
    const cones = conesOf({ 0: 0, 1: 5 });
    const labelling = labelRegisters(two, cones);
    expect(labelling).toEqual({ labels: [1, 0], degree: 8 });
    expect(wordsWith(two, cones, labelling)).toEqual([255]);
    const plain = [...primitivePolynomials(8)].map(
      (polynomial) => wordsWith(two, cones, labelPlainly(two), polynomial)[0],
    );
    expect(new Set(plain.map((words) => words === 255))).toEqual(new Set([true, false]));
    expect(wordsWith(two, cones, labelPlainly(two), searchPolynomial(two, cones, 8))).toEqual([
      255,
    ]);
  });

  test("4.4: every polynomial of degree 9 serves two cones, and four of degree 8 do", () => {
    const cones = conesOf({ 0: 2, 1: 0 }, { 0: 1, 1: 0 });
    const labelling = labelRegisters(two, cones);
    expect(labelling).toEqual({ labels: [1, 7], degree: 9 });
    const wordsBy = (polynomial) => wordsWith(two, cones, labelling, polynomial);
    expect([...primitivePolynomials(9)].map(wordsBy)).toEqual(Array(48).fill([256, 256]));
    const short = [...primitivePolynomials(8)];
    const serving = short.filter((polynomial) => wordsBy(polynomial).join() === "255,255");
    expect([short.length, serving.length]).toEqual([16, 4]);
    expect(serving).toContainEqual([8, 4, 3, 2, 0]);
    expect(short.filter((each) => isExhaustive(two, cones, labelling.labels, each))).toEqual(
      serving,
    );
    expect(wordsWith(two, cones, labelPlainly(two))).toEqual([64, 128]);
  });

  test("4.6: the order of the registers halves the degree", () => {
    const cones = conesOf({ 0: 2, 1: 0 }, { 0: 0, 2: 1 }, { 1: 1, 2: 0 });
    const given = labelRegisters(three, cones);
    expect(given).toEqual({ labels: [1, 7, 12], degree: 16 });
    expect(wordsWith(three, cones, given)).toEqual([256, 256, 256]);
    expect(wordsWith(three, cones, labelPlainly(three))).toEqual([64, 256, 128]);
    const reordered = labelRegisters(three, cones, [0, 2, 1]);
    expect(reordered).toEqual({ labels: [1, 7, 4], degree: 8 });
    expect(wordsWith(three, cones, reordered)).toEqual([255, 255, 255]);
    const degrees = [...permutations([0, 1, 2])].map((each) => labelRegisters(three, cones, each));
    expect(degrees.map(({ degree }) => degree).sort((a, b) => a - b)).toEqual([
      8, 8, 8, 16, 16, 16,
    ]);
    expect(labelInBestOrder(three, cones).degree).toBe(8);
  });

  test("a counter gives three 2-bit registers every word, whatever their skew", () => {
    for (let skews = 0; skews < 64; skews++) {
      const cones = conesOf({ 0: skews & 3, 1: (skews >> 2) & 3, 2: skews >> 4 });
      const wirings = wire([2, 2, 2], cones, { kind: "counter" });
      expect(wordsFrom(wirings, [2, 2, 2], cones)).toEqual([64]);
    }
  });
});

test("on 1,000 random kernels every cone receives every word", () => {
  const failures = [];
  let plainFails = 0;
  for (let seed = 1; seed <= 1000; seed++) {
    const random = new Random(seed);
    const widths = Array.from({ length: 2 + random.below(3) }, () => 1 + random.below(2));
    const cones = Array.from({ length: 1 + random.below(3) }, () => {
      const sure = random.below(widths.length);
      const used = [...widths.keys()].filter((each) => each === sure || random.below(3) > 0);
      return new Map(used.map((register) => [register, random.below(4)]));
    });
    const latency = seed % 5 === 0 ? 3 : 1;
    const demand = { kind: seed % 4 === 0 ? "plain" : "lfsr", latencies: [latency] };
    const words = wordsFrom(wire(widths, cones, demand), widths, cones, latency);
    const all = cones.map((cone) => 2 ** coneWidth(widths, cone));
    if (words.join() !== all.join()) failures.push(seed);
    const plain = wordsWith(widths, cones, labelPlainly(widths));
    if (plain.some((count, cone) => count < all[cone] - 1)) plainFails++;
  }
  expect(failures).toEqual([]);
  expect(plainFails).toBeGreaterThan(300);
});

test("beyond degree 128 a generator is several LFSRs of different degrees", () => {
  const widths = Array(10).fill(32);
  const wirings = wire(widths, [new Map(widths.map((_, at) => [at, 0]))], { random: true });
  expect(wirings.map(({ polynomial }) => polynomial[0])).toEqual([128, 127, 65]);
  expect(wirings.flatMap(({ stages }) => stages.flat())).toHaveLength(320);
  expect(periodOf(wirings)).toBe(Infinity);
});

test("spells a polynomial", () => {
  expect(formatPolynomial(primitivePolynomial(4))).toBe("x^4 + x + 1");
});
