import { EFFORTS } from "../../../core/atpg/effort.js";
import { generateTests } from "../../../core/atpg/generate.js";
import { JobPool } from "../../../core/atpg/job-pool.js";
import { NO_TEST } from "../../../core/atpg/jobs.js";
import { PatternBuilder } from "../../../core/atpg/pattern-builder.js";
import { Random } from "../../../core/math/random.js";
import {
  allPatterns,
  detectedBy,
  randomProblem,
  simulate,
  VARIANTS,
} from "../../support/reference.js";

function generate(problem, effort, threads = 1) {
  return JobPool.use(problem, threads, (pool) =>
    generateTests({ pool, effort, random: new Random(1), progress: async () => {} }),
  );
}

describe.each(VARIANTS)("against trying every pattern, %s", (_, shape) => {
  const cases = [1, 2, 3, 11].map((seed) => randomProblem(seed, { ...shape, inputs: 6 }));
  const testable = cases.map((each) => detectedBy(each, allPatterns(6)));

  test("the set detects exactly the testable faults, and the rest are proved to have no test", async () => {
    for (const [index, each] of cases.entries()) {
      // With few random patterns, the search has to decide most faults.
      const { patterns, verdicts } = await generate(each.problem, {
        ...EFFORTS.normal,
        rankingPatterns: 1,
      });
      expect(detectedBy(each, patterns)).toEqual(testable[index]);
      expect([...verdicts].map((verdict) => verdict !== NO_TEST)).toEqual(testable[index]);
      const { original } = each;
      expect(
        patterns.every(
          (pattern) => original.legal < 0 || simulate(original, pattern)[original.legal] === 1,
        ),
      ).toBe(true);
    }
    expect(new Set(testable.flat()).size).toBe(2);
  });

  test("a locked fault stays detected, whatever is added and however the don't-cares are filled", () => {
    for (const each of cases) {
      const builder = new PatternBuilder(each.problem);
      if (!builder.start(new Uint8Array(6))) continue;
      const locked = [...each.targetClass.keys()]
        .reverse()
        .filter(
          (target) => builder.findExactly(target, 1000) === "satisfied" && builder.lock(target),
        );
      const pattern = builder.pattern();
      const care = builder.neededInputs(pattern, Int32Array.from(locked.slice(0, 2)));
      const detected = detectedBy(each, [pattern]);
      expect(locked.filter((target) => !detected[target])).toEqual([]);
      const refilled = detectedBy(each, [pattern.map((bit, input) => bit ^ care[input] ^ 1)]);
      expect(locked.slice(0, 2).filter((target) => !refilled[target])).toEqual([]);
    }
  });
});

test("a search without enough conflicts gives up, and never calls a fault untestable", async () => {
  const each = randomProblem(1, { inputs: 6 });
  const testable = detectedBy(each, allPatterns(6));
  const { verdicts } = await generate(each.problem, {
    ...EFFORTS.low,
    rankingPatterns: 1,
    conflicts: 0,
  });
  expect(verdicts.some((verdict) => verdict > NO_TEST)).toBe(true);
  expect(testable.filter((has, target) => has && verdicts[target] === NO_TEST)).toEqual([]);
});

test("threads do not change the patterns", async () => {
  const { problem } = randomProblem(4, { inputs: 40, gates: 600 });
  const [one, three] = [
    await generate(problem, EFFORTS.normal),
    await generate(problem, EFFORTS.normal, 3),
  ];
  expect(three.patterns.map((row) => row.join(""))).toEqual(
    one.patterns.map((row) => row.join("")),
  );
  expect(one.patterns.length).toBeGreaterThan(10);
});

test("a worker that dies ends the run with a clear error", async () => {
  const { problem } = randomProblem(4);
  const work = JobPool.use(problem, 2, async (pool) => {
    await pool.workers[0].terminate();
    return pool.map("firstDetections", []);
  });
  await expect(work).rejects.toMatchObject({ code: "worker-stopped", status: 1 });
});
