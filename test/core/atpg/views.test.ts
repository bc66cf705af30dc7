import { doubtfulOutputs, reachedOutputs } from "../../../core/circuit/test-model/cones.js";
import { LossFinder } from "../../../core/atpg/driver/losses.js";
import { splitIntoRegions } from "../../../core/physical/regions.js";
import {
  separateObservations,
  tiedSources,
  untied,
  viewOf,
} from "../../../core/atpg/driver/views.js";
import { allTargets } from "../../../core/circuit/faults/problem.js";
import { Random } from "../../../core/math/random.js";
import { BlockSimulator } from "../../../core/simulation/block-simulator.js";
import { detectedBy, failingColumns, randomProblem, simulate } from "../../support/reference.js";

const RESOURCES = { seed: 1, threads: 1, progress: async () => {} };
const TIES = [
  [0, 3, 5],
  [1, 6],
];

function everyPattern(width) {
  return Array.from({ length: 2 ** width }, (_, bits) =>
    Uint8Array.from({ length: width }, (__, column) => (bits >> column) & 1),
  );
}

describe.each([1, 2, 3, 4])("on random problem %i", (seed) => {
  test("a view detects what tied inputs, XOR trees, masks and switches let through", () => {
    const { problem, original, faults, targetClass } = randomProblem(seed, { unknowns: seed % 2 });
    const last = original.outputs.length - 1;
    const slots = [
      { columns: [0, 1, last] },
      { columns: [2], maskedBy: [last] },
      { columns: [last - 1], switchedBy: 0 },
    ];
    const view = viewOf(problem, tiedSources(7, TIES), slots, 1);
    const simulator = new BlockSimulator(view.problem);
    let detections = 0;
    for (const pattern of everyPattern(5)) {
      const row = untied(view, pattern);
      for (const tie of TIES) expect(new Set(tie.map((column) => row[column])).size).toBe(1);
      const seen = (fault) => {
        const values = simulate(original, row, fault);
        const valueOf = (column) => values[original.outputs[column]];
        return slots.map(({ columns, maskedBy = [], switchedBy }) => {
          if (switchedBy === 0 && !pattern[4]) return 0;
          if ([...columns, ...maskedBy].some((column) => valueOf(column) === 2)) return 2;
          return columns.reduce((sum, column) => sum ^ valueOf(column), 0);
        });
      };
      const good = seen();
      const expected = [...allTargets(problem)].filter((target) =>
        seen(faults[targetClass[target]]).some((value, slot) => value + good[slot] === 1),
      );
      const found = [];
      simulator.load([pattern]);
      simulator.detect(allTargets(problem), (target) => found.push(target));
      expect(found.sort((a, b) => a - b)).toEqual(expected);
      detections += found.length;
    }
    expect(detections).toBeGreaterThan(0);
  });

  test("the losses are the faults that only untied inputs detect, each with a test", async () => {
    const random = randomProblem(seed);
    const { problem, original, faults, targetClass } = random;
    const view = viewOf(
      problem,
      tiedSources(7, TIES),
      separateObservations(problem.outputs.keys()),
    );
    const free = detectedBy(random, everyPattern(7));
    const tied = detectedBy(
      random,
      everyPattern(4).map((pattern) => untied(view, pattern)),
    );
    const lost = [...allTargets(problem)].filter((target) => free[target] && !tied[target]);
    const witnesses = await new LossFinder(problem, RESOURCES).find(view.problem);
    expect(lost).not.toEqual([]);
    expect(witnesses.map(({ target }) => target).sort((a, b) => a - b)).toEqual(lost);
    for (const { target, pattern, care } of witnesses) {
      const others = pattern.map((value, column) => (care[column] ? value : value ^ 1));
      expect(failingColumns(original, others, faults[targetClass[target]])).not.toEqual([]);
    }
  });

  test("cones hold every output that an input can change, or that can be unknown", () => {
    const { problem, original } = randomProblem(seed, { unknowns: 1 });
    const [reached, doubtful] = [reachedOutputs(problem), doubtfulOutputs(problem)];
    const responses = everyPattern(7).map((pattern) => {
      const values = simulate(original, pattern);
      return [...original.outputs].map((gate) => values[gate]);
    });
    const missed = responses.flatMap((response, bits) =>
      response.flatMap((value, output) => [
        ...(value === 2 && !doubtful[output] ? [`unknown ${output}`] : []),
        ...[...reached.keys()].filter(
          (input) =>
            responses[bits ^ (1 << input)][output] !== value && !reached[input].includes(output),
        ),
      ]),
    );
    expect(missed).toEqual([]);
    expect(reached.flat().length).toBeLessThan(7 * original.outputs.length);
  });
});

test("regions are of even size, and follow clusters", () => {
  const random = new Random(1);
  const points = Array.from({ length: 40 }, (_, index) => ({
    x: 100 * (index & 1) + random.fraction(),
    y: 50 * (index & 2) + random.fraction(),
  }));
  const corners = splitIntoRegions(points, 4).map((members) => members.map((index) => index & 3));
  expect(corners.map((members) => new Set(members).size)).toEqual([1, 1, 1, 1]);
  const regions = splitIntoRegions(points, 7);
  expect(regions.map(({ length }) => length)).toEqual([6, 6, 6, 6, 6, 5, 5]);
  expect(new Set(regions.flat()).size).toBe(40);
});
