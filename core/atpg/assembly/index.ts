/** The search for tests, in AssemblyScript. `../search-kernel.ts` fills its memory and is its only caller. */
import { cost, requireAll, requireAny } from "./encoder";
import { buildFormula } from "./formula";
import { List, Vector } from "./memory";
import { startMiter } from "./miter";
import { startProbe } from "./probe";
import { analyseStructure } from "./problem";
import { value } from "./propagator";
import { lockLiterals, solve, startSearch } from "./search";
import { holds, support } from "./witness";

export * from "./cubes";
export { literalOf } from "./formula";
export { allocate } from "./memory";
export * from "./packing";
export * from "./problem";
export { restart } from "./search";
export { keep, readPattern, revert, witnessSize } from "./witness";

/** The literals that the calls below work on. Each call empties the list. */
const given = new List();

/** Called once, when the problem is set. */
export function build(): void {
  analyseStructure();
  buildFormula();
  startSearch();
  startProbe();
  startMiter();
}

export function give(literal: i32): void {
  given.push(literal);
}

function done<Result>(result: Result): Result {
  given.length = 0;
  return result;
}

export function allOfGiven(): i32 {
  return done<i32>(requireAll(given));
}

export function anyOfGiven(): i32 {
  return done<i32>(requireAny(given));
}

export function solveGiven(conflictLimit: i32): i32 {
  return done<i32>(solve(given, conflictLimit));
}

export function supportOfGiven(): Vector<u8> {
  return done<Vector<u8>>(support(given, cost));
}

export function lockGiven(): void {
  lockLiterals(given);
  given.length = 0;
}

export function isRuledOut(literal: i32): bool {
  return value[literal] < 0;
}

export function isHeld(literal: i32): bool {
  return holds[literal] != 0;
}
