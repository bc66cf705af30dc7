import type { Netlist } from "scanloom/sdk/netlist";
import type { Architecture } from "scanloom/sdk/test";
import { stateKey, type DelayTest, type DelayTests, type VectorPair } from "../delay-tests.js";
import { solverFor, solveTest, THOROUGH, type PairSolver } from "../pair-solver.js";
import type { Demand } from "./choose.js";

/** Lists the stages after which a pair needs a dummy: their bit is not what the next must take. */
function conflictFinder({ cells }: Architecture): (pair: VectorPair) => number[] {
  const stageOf = new Map(cells.map((cell, stage) => [stateKey(cell), stage]));
  return ({ first, second }) => {
    const before = new Map(first.map((bit) => [stateKey(bit), bit.value]));
    return second.flatMap((bit) => {
      const cell = cells[stageOf.get(stateKey(bit))!];
      let stage = cell.parent;
      while (cells[stage]?.kind === "lockup") stage = cells[stage].parent;
      const sent = stage < 0 ? undefined : before.get(stateKey(cells[stage]));
      if (sent === undefined) return [];
      const arrives = sent ^ Number(cell.inverted !== cells[stage].inverted);
      return arrives === bit.value ? [] : stage;
    });
  };
}

/**
 * What each test that needs a shift asks for. A path whose pair conflicts asks for nothing if
 * another pair suits the chains as they are, since a dummy only ever frees a bit.
 */
export function* demandsOf(
  netlist: Netlist,
  architecture: Architecture,
  delay: DelayTests,
): Generator<Demand> {
  const conflictsOf = conflictFinder(architecture);
  const tests = delay.tests.filter(({ kind }) => kind === "shift");
  let solver: PairSolver | undefined;
  const hasOtherPair = (test: DelayTest): boolean => {
    solver ??= solverFor(netlist, architecture, "shift", { ...delay, tests });
    return solveTest(solver, { ...test, pair: undefined }, THOROUGH);
  };
  for (const test of tests) {
    const hops = conflictsOf(test.pair!);
    const asksNothing = hops.length > 0 && test.path && hasOtherPair(test);
    yield { weight: test.weight, hops: asksNothing ? [] : hops };
  }
}
