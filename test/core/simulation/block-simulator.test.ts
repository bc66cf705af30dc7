import { JobRunner } from "../../../core/atpg/jobs.js";
import { allTargets } from "../../../core/circuit/faults/problem.js";
import { Random } from "../../../core/math/random.js";
import { BlockSimulator } from "../../../core/simulation/block-simulator.js";
import { FaultResponses } from "../../../core/simulation/fault-responses.js";
import { failingColumns, randomProblem, simulate, VARIANTS } from "../../support/reference.js";

test.each(VARIANTS)("finds the same detections as the plain simulator, %s", (_, shape) => {
  const { problem, original, faults, targetClass } = randomProblem(1, {
    ...shape,
    inputs: 11,
    gates: 30,
  });
  // More than a block, and not a whole number of bytes.
  const patterns = new Random(1).patterns(555, 11);
  const rows = new JobRunner(problem).detectionRows({ patterns, targets: allTargets(problem) });
  const words = Math.ceil(patterns.length / 32);
  let detections = 0;
  patterns.forEach((pattern, at) => {
    const good = simulate(original, pattern);
    const expected = [...targetClass].map((each) =>
      Number(failingColumns(original, pattern, faults[each], good).length > 0),
    );
    expect(
      expected.map((__, target) => (rows[target * words + (at >> 5)] >> at) & 1).join(""),
    ).toBe(expected.join(""));
    detections += expected.filter(Boolean).length;
  });
  expect(detections).toBeGreaterThan(500);
});

test("gives the responses of the plain simulator, to patterns that hold X too", () => {
  const { problem } = randomProblem(3, { inputs: 19, gates: 200, unknowns: 1 });
  const random = new Random(2);
  const patterns = random
    .patterns(203, 19)
    .map((row) => row.map((bit) => (random.below(9) ? bit : 2)));
  const simulator = new BlockSimulator(problem);
  simulator.load(patterns);
  const expected = patterns.map((pattern) =>
    [...problem.outputs].map((gate) => simulate(problem, pattern)[gate]),
  );
  expect(simulator.responses().map((response) => [...response])).toEqual(expected);
  expect(new Set(expected.flat()).size).toBe(3);
});

test("names the outputs at which a fault shows", () => {
  const { problem, original, faults, targetClass } = randomProblem(8, {
    unknowns: 1,
    conditions: true,
  });
  const responses = new FaultResponses(problem);
  for (const pattern of new Random(3).patterns(20, 7)) {
    responses.load(pattern);
    const found = [...targetClass.keys()].map((target) => responses.failingColumns(target));
    expect(found).toEqual(
      [...targetClass].map((each) => failingColumns(original, pattern, faults[each])),
    );
  }
});
