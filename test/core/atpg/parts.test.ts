import { findUntestable } from "../../../core/atpg/classify.js";
import { EFFORTS } from "../../../core/atpg/effort.js";
import { generateTests } from "../../../core/atpg/generate.js";
import { firstDetections, firstDetectionsIn } from "../../../core/atpg/grading.js";
import { JobPool } from "../../../core/atpg/job-pool.js";
import { NO_TEST } from "../../../core/atpg/jobs.js";
import { CubeSet } from "../../../core/atpg/parts/cube-set.js";
import { generateInParts } from "../../../core/atpg/parts/generate.js";
import { wavesOf } from "../../../core/atpg/parts/waves.js";
import { AND, CircuitBuilder, INPUT, OR, XOR } from "../../../core/circuit/circuit.js";
import { cutParts, partsOf } from "../../../core/circuit/faults/parts.js";
import { allTargets } from "../../../core/circuit/faults/problem.js";
import { placeTargets } from "../../../core/circuit/test-model/place-targets.js";
import { Random } from "../../../core/math/random.js";
import { X } from "../../../core/model/logic.js";
import {
  allPatterns,
  detectedBy,
  randomProblem,
  simulate,
  VARIANTS,
} from "../../support/reference.js";

const progress = async () => {};
const runOn = (pool, effort = EFFORTS.normal) => ({
  pool,
  effort,
  random: new Random(1),
  progress,
});

/** The outputs are dealt out in turn, so that the parts share as much as they can. */
function inDealtParts(problem, count, threads = 1) {
  const groups = Array.from({ length: count }, (_, group) =>
    [...problem.outputs].filter((__, at) => at % count === group),
  );
  const rates = new Float32Array(problem.targets.gate.length);
  return JobPool.use(problem, threads, (pool) =>
    generateInParts(runOn(pool), cutParts(problem, groups), rates),
  );
}

const filledWith = (cubes, bit) =>
  cubes.map((cube) => cube.map((value) => (value === X ? bit : value)));

test.each(VARIANTS)(
  "parts detect exactly the testable faults, however filled: %s",
  async (_, shape) => {
    for (const seed of [1, 2, 3]) {
      const each = randomProblem(seed, { ...shape, inputs: 6 });
      const { original } = each;
      const testable = detectedBy(each, allPatterns(6));
      const { cubes, verdicts } = await inDealtParts(each.problem, 3);
      expect([...verdicts].map((verdict) => verdict !== NO_TEST)).toEqual(testable);
      for (const patterns of [filledWith(cubes, 0), filledWith(cubes, 1)]) {
        expect(detectedBy(each, patterns)).toEqual(testable);
        const illegal = patterns.filter(
          (row) => original.legal >= 0 && simulate(original, row)[original.legal] !== 1,
        );
        expect(illegal).toEqual([]);
      }
    }
  },
);

test("a cube that disagrees with the pattern it was made for joins another, or starts one", () => {
  const set = new CubeSet(3);
  const cubes = (...rows) => rows.map((row) => ({ cube: Uint8Array.from(row), slot: 0 }));
  set.add(Int32Array.of(0, 1), cubes([0, 0], [1, 1]));
  set.add(Int32Array.of(1, 2), cubes([1, 0], [1, 1], [X, 1]));
  expect(set.cubes.map((cube) => [...cube])).toEqual([
    [0, 0, 1],
    [1, 1, 0],
    [X, 1, 1],
  ]);
});

test("parts that share a bus wait for each other, and those that share only a reset do not", () => {
  const bus = [1, 2, 3, 4, 5];
  const parts = [
    [0, ...bus],
    [0, ...bus, 6],
    [0, 7],
  ].map((columns) => ({ columns: Int32Array.from(columns) }));
  expect(wavesOf(parts, 8)).toEqual([[parts[0], parts[2]], [parts[1]]]);
});

/** Random blocks in a row, with faults on some of their gates. Each reads a common input and a few of the block before. */
function rowOfBlocks(blocks, gatesPerBlock) {
  const random = new Random(1);
  const builder = new CircuitBuilder();
  const inputs = [builder.add(INPUT, [])];
  const [outputs, faults] = [[], []];
  for (let block = 0; block < blocks; block++) {
    const signals = [inputs[0], ...inputs.slice(-3)];
    while (signals.length < 16) signals.push(inputs[inputs.push(builder.add(INPUT, [])) - 1]);
    for (let count = 0; count < gatesPerBlock; count++) {
      const sources = [signals.at(-1 - random.below(4)), signals[random.below(signals.length)]];
      const gate = builder.add([AND, OR, XOR][random.below(3)] + random.below(2), sources);
      signals.push(gate);
      if (count % 8 === 7) outputs.push(gate);
      if (random.below(8) === 0)
        faults.push({
          faultClass: faults.length,
          copies: [gate],
          slot: 1,
          stuck: count & 1,
          condition: -1,
        });
    }
  }
  const columns = { inputs: Int32Array.from(inputs), outputs: Int32Array.from(outputs) };
  return placeTargets({ circuit: builder.finish(), ...columns, legal: -1 }, faults).problem;
}

describe("a problem of 700,000 gates", () => {
  const problem = rowOfBlocks(3500, 200);
  const targets = allTargets(problem);
  const generate = (threads) =>
    JobPool.use(problem, threads, (pool) =>
      generateTests({ ...runOn(pool, EFFORTS.low), fill: (cube) => filledWith([cube], 0)[0] }),
    );

  test("falls into many parts that copy little", () => {
    const sizes = partsOf(problem).map(({ gates }) => gates.length);
    expect(sizes.length).toBeGreaterThanOrEqual(12);
    expect(Math.max(...sizes)).toBeLessThan(60_000);
    expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(1.05 * problem.circuit.size);
  });

  test("gets the same patterns on any threads, and its parts say of them what the whole does", async () => {
    const { patterns, verdicts, cares } = await generate(2);
    expect(patterns.every((row, at) => row.every((bit, input) => bit <= cares[at][input]))).toBe(
      true,
    );
    expect(Buffer.concat((await generate(1)).patterns).equals(Buffer.concat(patterns))).toBe(true);
    const pool = new JobPool(problem, 1);
    const first = await firstDetectionsIn(pool, patterns, targets);
    const differing = (list, wanted) => targets.filter((target) => list[target] !== wanted(target));
    const byParts = await firstDetections(pool, patterns, targets, progress);
    expect([...differing(byParts, (target) => first[target])]).toEqual([]);
    const untestable = await findUntestable(problem, 64, runOn(pool));
    expect([...differing(untestable, (target) => Number(first[target] < 0))]).toEqual([]);
    expect([...differing(untestable, (target) => Number(verdicts[target] === NO_TEST))]).toEqual(
      [],
    );
    expect(new Set(untestable).size).toBe(2);
  });
});
