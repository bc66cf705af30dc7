import type { Random } from "scanloom/sdk/math";
import type { Pattern } from "scanloom/sdk/test";
import type { DelayTest } from "../delay-tests.js";
import { solveTest, THOROUGH, type PairSolver } from "../pair-solver.js";

/** Conflicts allowed for a test that joins a pattern: if it fails, it gets another. */
const JOINING = 10;
/** The waiting tests that each pattern is offered. */
const OFFERS = 1000;

/** Yields patterns, each with the tests that it applies. A test that none can apply is left out. */
export function* packTests(
  solver: PairSolver,
  tests: readonly DelayTest[],
  random: Random,
): Generator<{ pattern: Pattern; applied: DelayTest[] }> {
  const waiting = new Set(tests);
  for (const first of waiting) {
    waiting.delete(first);
    solver.restart(random.bits(solver.columns.inputs.length));
    if (!solveTest(solver, first, THOROUGH)) continue;
    solver.lock(solver.conditionsOf(first));
    const applied = [first];
    let offers = OFFERS;
    for (const test of waiting) {
      if (offers-- === 0) break;
      const conditions = solver.conditionsOf(test);
      if (solver.solve(conditions, JOINING) !== "satisfied") continue;
      solver.lock(conditions);
      waiting.delete(test);
      applied.push(test);
    }
    yield { pattern: solver.pattern(), applied };
  }
}
