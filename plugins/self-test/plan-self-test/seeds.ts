/** Seeds a generator, and measures its tests with the very patterns that the hardware will give. */
import { DisjointSets, groupsBy, Random } from "scanloom/sdk/math";
import type { ProgressReporter } from "scanloom/sdk/plugin";
import { counterValues, extendSequence, periodOf, wireTests } from "../design/generators.js";
import type { Wiring } from "../design/generators.js";
import { kernelFaultsOf, measurePatterns } from "../design/kernel-faults.js";
import { firstPatternClock, generatorsOf, isFed, isRandom } from "../model/self-test.js";
import type {
  EmbeddedPartition,
  Embedding,
  Generator,
  PlannedTest,
  SelfTestPlan,
} from "../model/self-test.js";
import { maximum } from "../numbers.js";

/** When generators are seeded, and from what. */
export type Seeding = Pick<SelfTestPlan, "seedClocks" | "flushClocks" | "counter">;

/** Tests that share drivers, with the wiring of them all. */
export interface Unit {
  readonly tests: readonly Embedding[];
  readonly wirings: readonly Wiring[];
}

export function unitsOf(partition: EmbeddedPartition, tests: readonly Embedding[]): Unit[] {
  const sets = new DisjointSets(tests.length);
  const firstUser = new Map<number, number>();
  tests.forEach((test, index) => {
    for (const cell of generatorsOf([test])) {
      if (firstUser.has(cell)) sets.join(index, firstUser.get(cell)!);
      else firstUser.set(cell, index);
    }
  });
  const members = groupsBy(tests, (_, index) => sets.find(index));
  return members.map((own) => ({ tests: own, wirings: wireTests(partition, own) }));
}

function seedOf({ counter, seedClocks }: Seeding, taps: readonly number[]): Uint8Array {
  const valueAt = counterValues(counter, seedClocks);
  return new Uint8Array(seedClocks).map((_, clock) =>
    taps.reduce((sum, tap) => sum ^ valueAt(clock, tap), 0),
  );
}

/** Different XORs of the counter's bits give different stretches of its sequence. None is all zeros. */
function withSeeds(wirings: readonly Wiring[], seeding: Seeding, random: Random): Generator[] {
  const bits = seeding.counter.start.length;
  return wirings.map((wiring) => {
    if (!wiring.polynomial) return { ...wiring, seedTaps: [] };
    for (let count = wirings.length > 1 ? bits : 1; ; count = bits) {
      const seedTaps = [
        ...new Set(Array.from({ length: count + random.below(2) }, () => random.below(bits))),
      ];
      if (seedOf(seeding, seedTaps).subarray(-wiring.polynomial[0]).includes(1))
        return { ...wiring, seedTaps };
    }
  });
}

/** The first `count` patterns that a test's kernel sees. Random bits stand in for a signature's. */
export function patternsOf(
  test: Embedding,
  generators: readonly Generator[],
  seeding: Seeding,
  count: number,
): (index: number) => Uint8Array {
  const first = firstPatternClock(seeding, test);
  const clocks = first + count * test.latency + maximum(test.endClocks);
  const valueOf = new Map<string, (clock: number) => number>();
  for (const { polynomial, stages, seedTaps, latency } of generators) {
    const sequence = polynomial && extendSequence(polynomial, seedOf(seeding, seedTaps), clocks);
    const stepsBy = (clock: number): number =>
      Math.ceil(clock / latency) - Math.ceil(seeding.seedClocks / latency);
    stages.forEach((holders, stage) => {
      const valueAt = (clock: number): number =>
        sequence ? sequence[clock - 1 - stage] : (stepsBy(clock) >> stage) & 1;
      for (const { cell, bit } of holders) valueOf.set(`${cell} ${bit}`, valueAt);
    });
  }
  const standIn = new Random(test.kernel);
  const inputs = test.paths.flatMap(({ direction, end, bits, fed }, path) =>
    (direction === "drive" ? bits : []).map(({ bit, inverted }) => ({
      at: fed ? (): number => standIn.below(2) : valueOf.get(`${end} ${bit}`)!,
      clock: first + test.endClocks[path],
      inversion: Number(inverted),
    })),
  );
  return (index) => {
    const pattern = new Uint8Array(inputs.length);
    inputs.forEach(
      ({ at, clock, inversion }, input) =>
        (pattern[input] = at(clock + index * test.latency) ^ inversion),
    );
    return pattern;
  };
}

interface Trial {
  readonly generators: readonly Generator[];
  readonly tests: PlannedTest[];
  shortfall: number;
  clocks: number;
}

/** Of `trials` seeds, the one that comes nearest to the goal, and then is quickest. */
export async function seedUnit(
  { dataPath, kernels, goal }: EmbeddedPartition,
  { tests, wirings }: Unit,
  seeding: Seeding,
  { trials, random, progress }: { trials: number; random: Random; progress: ProgressReporter },
): Promise<Trial> {
  let best: Trial = { generators: [], tests: [], shortfall: Infinity, clocks: 0 };
  const seedMatters = tests.length > 0 && isRandom(tests[0]);
  for (let trial = 0; trial < (seedMatters ? trials : 1); trial++) {
    const generators = withSeeds(wirings, seeding, random);
    const tried: Trial = { generators, tests: [], shortfall: 0, clocks: 0 };
    for (const embedding of tests) {
      // A seed that takes longer than one that met the goal has lost already.
      const toBeat = best.shortfall === 0 ? best.clocks : Infinity;
      const maxPatterns = Math.min(goal.maxPatterns, periodOf(wirings), toBeat);
      const fixed = seedMatters && !isFed(embedding) ? goal.patterns : embedding.patterns;
      const faults = await kernelFaultsOf(dataPath, kernels[embedding.kernel], progress);
      const { patterns, shortfall, detections } = await measurePatterns(
        faults,
        patternsOf(embedding, generators, seeding, fixed ?? maxPatterns),
        { ...goal, maxPatterns, patterns: fixed },
        progress,
      );
      tried.tests.push({ embedding, patterns, detections, testable: faults.testable.length });
      if (isFed(embedding)) continue;
      tried.shortfall += shortfall;
      tried.clocks = Math.max(tried.clocks, patterns * embedding.latency);
    }
    if ((tried.shortfall - best.shortfall || tried.clocks - best.clocks) < 0) best = tried;
  }
  return best;
}
