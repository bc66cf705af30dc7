/**
 * Packs faults into one pattern. A fault that is added is locked by fault-free values that suffice to detect
 * it, not by input values, so later faults can still change how those are justified.
 */
import { TRUE } from "./clauses";
import { closePaths, reopenPaths, sweepCost } from "./closed-paths";
import { cost } from "./encoder";
import { enabledOf, excitedOf, literalOf, passes, pathOf } from "./formula";
import { List, Vector } from "./memory";
import { encodeMiter, IN_WINDOW, isPartial } from "./miter";
import { conditions, DECIDING, detects, newRound, newWindow, NOTHING, SUFFICIENT } from "./probe";
import {
  edgeGate,
  faninStart,
  firstEdgeOf,
  gateCount,
  inputCount,
  legalGate,
  onlyEdge,
  targetCount,
} from "./problem";
import { addWork, stopSupposing, suppose, value, work } from "./propagator";
import { IMPOSSIBLE, lockLiterals, restart, SATISFIED, solve } from "./search";
import { keep, revert, support } from "./witness";

/** The verdicts on a target, as `../jobs.ts` names them. */
const ALONG_PATH = 0;
const NEEDS_MITER = 1;
export const NO_TEST = 2;
const GIVEN_UP = 3;

/** How often a test that fails its check is retried with more of the faulty circuit modelled. */
const REFINEMENTS = 3;
/** The conflicts for a path before the complete search, and after that has failed to rule out a test. */
const FIRST_PATH_CONFLICTS = 3;
export const PATH_CONFLICTS = 30;
/** The size of the first miter, and how they grow. Most redundancy is local, and a small one proves it. */
const FIRST_MITER = 30;
const LAST_PARTIAL_MITER = 300;
/** How many gates behind a fault are looked at for a plain contradiction. */
const NEAR_GATES = 8;
/**
 * A pattern takes no more faults after so much work, and so much for each gate. Only logic that is
 * thousands of gates deep comes near.
 */
const PATTERN_WORK = 1_000_000;
const PATTERN_WORK_PER_GATE = 200;

const goal = new List();

export function startUnlocked(pattern: Vector<u8>): void {
  restart(pattern);
  newRound();
  reopenPaths();
}

/** Begins again from a pattern, made legal, with nothing locked but the inputs marked in `fixed`. False if nothing is legal. */
export function start(pattern: Vector<u8>, fixed: Vector<u8> | null): bool {
  startUnlocked(pattern);
  goal.length = 0;
  for (let input = 0; fixed && input < inputCount; input++)
    if (fixed[input]) goal.push((2 * input + 3) ^ (pattern[input] & 1));
  lockLiterals(goal);
  if (goal.length > 0) closePaths();
  if (legalGate < 0) return true;
  goal.length = 0;
  goal.push(literalOf[2 * legalGate + 1]);
  if (solve(goal, i32.MAX_VALUE) != SATISFIED) return false;
  lockLiterals(goal);
  return true;
}

/** Locks the target if the pattern detects it as it stands. */
export function lock(target: i32): bool {
  if (!detects(target, SUFFICIENT)) return false;
  lockLiterals(conditions);
  conditions.length = 0;
  return true;
}

function aimAt(target: i32): void {
  goal.length = 0;
  goal.push(excitedOf[target]);
  if (enabledOf[target] != TRUE) goal.push(enabledOf[target]);
}

/** Adds to the goal the side inputs of so many gates on the only way to the target's stem. */
function aimAtSides(target: i32, gates: i32): void {
  let edge = firstEdgeOf(target);
  for (let step = 0; step < gates && edge >= 0; step++) {
    const gate = edgeGate[edge];
    for (let side = faninStart[gate]; side < faninStart[gate + 1]; side++)
      if (side != edge && value[passes[side]] <= 0) goal.push(passes[side]);
    edge = onlyEdge[gate];
  }
}

/**
 * True when a gate soon after the target is closed by the very value that excites it. A search finds that
 * too, but only after carrying the value to all its sinks, which may be very many.
 */
function blocksItself(target: i32): bool {
  goal.length = 0;
  aimAtSides(target, NEAR_GATES);
  for (let index = 0; index < goal.length; index++)
    if (goal[index] == (excitedOf[target] ^ 1)) return true;
  return false;
}

/** Whether a locked value closes the only way to the target's stem. */
export function isShutIn(target: i32): bool {
  for (let edge = firstEdgeOf(target); edge >= 0; edge = onlyEdge[edgeGate[edge]]) {
    const gate = edgeGate[edge];
    addWork(1);
    for (let side = faninStart[gate]; side < faninStart[gate + 1]; side++)
      if (side != edge && value[passes[side]] < 0) return true;
  }
  return false;
}

/** Looks for a test along a sensitised path. This is quick, but a failure proves nothing: some faults need several paths at once. */
export function findAlongPath(target: i32, conflictLimit: i32): bool {
  newWindow();
  for (let round = 0; round <= REFINEMENTS; round++) {
    aimAt(target);
    goal.push(round == 0 ? pathOf[target] : encodeMiter(target, IN_WINDOW));
    if (solve(goal, conflictLimit) != SATISFIED) return false;
    if (detects(target, NOTHING)) return true;
    revert();
  }
  return false;
}

function searchMiters(target: i32, conflictLimit: i32): i32 {
  let gates = FIRST_MITER;
  while (true) {
    goal.length = 0;
    goal.push(encodeMiter(target, gates));
    const answer = solve(goal, conflictLimit);
    if (answer != SATISFIED || detects(target, NOTHING)) return answer;
    // A test from the whole miter cannot fail its simulation.
    if (!isPartial) unreachable();
    revert();
    gates = gates < LAST_PARTIAL_MITER ? 10 * gates : gateCount;
  }
}

/** The complete search: `IMPOSSIBLE` means that no pattern with what is locked detects the target. */
export function findExactly(target: i32, conflictLimit: i32): i32 {
  aimAt(target);
  aimAtSides(target, gateCount);
  const answer = suppose(goal) ? searchMiters(target, conflictLimit) : IMPOSSIBLE;
  stopSupposing();
  return answer;
}

/** The verdict on a target under what is locked. A test that is found is kept, but not locked. */
export function findAlone(target: i32, conflictLimit: i32): i32 {
  if (blocksItself(target)) return NO_TEST;
  let verdict = ALONG_PATH;
  if (!findAlongPath(target, FIRST_PATH_CONFLICTS)) {
    const answer = findExactly(target, conflictLimit);
    if (answer == IMPOSSIBLE) return NO_TEST;
    keep();
    if (!findAlongPath(target, PATH_CONFLICTS))
      verdict = answer == SATISFIED ? NEEDS_MITER : GIVEN_UP;
  }
  keep();
  return verdict;
}

/**
 * Locks the first `keptCount` targets, and adds as many of the others as will fit, until `wastedWork` has gone into
 * searches that failed. One that needs a miter is given as its complement.
 */
export function pack(
  targets: Vector<i32>,
  keptCount: i32,
  count: i32,
  conflictLimit: i32,
  wastedWork: i32,
): void {
  const lastWork = work + PATTERN_WORK + PATTERN_WORK_PER_GATE * <i64>gateCount;
  // If some stay unlocked, no other is tried, so the pattern keeps them all the same.
  for (let index = 0; index < keptCount && work < lastWork; index++) lock(targets[index]);
  if (keptCount > 0) closePaths();
  let wasted: i64 = 0;
  let wastedAtSweep: i64 = 0;
  for (let index = keptCount; index < count && wasted < wastedWork && work < lastWork; index++) {
    const needsMiter = targets[index] < 0;
    const target = needsMiter ? ~targets[index] : targets[index];
    if (value[excitedOf[target]] < 0 || (!needsMiter && value[pathOf[target]] < 0)) continue;
    if (lock(target) || isShutIn(target)) continue;
    const before = work;
    const isFound = needsMiter
      ? findExactly(target, conflictLimit) == SATISFIED
      : findAlongPath(target, conflictLimit);
    if (isFound) {
      lock(target);
      continue;
    }
    wasted += work - before;
    const price = <i64>sweepCost();
    if (price == 0 || (wasted - wastedAtSweep < price && wasted < wastedWork)) continue;
    // An earlier sweep would have spared some of those failures, so they count half.
    closePaths();
    wasted -= (wasted - wastedAtSweep) >> 1;
    wastedAtSweep = wasted;
  }
}

/** Moves the targets that the pattern detects to the front, and returns their number. */
export function keepDetected(targets: Vector<i32>, count: i32): i32 {
  let detected = 0;
  for (let index = 0; index < count; index++)
    if (detects(targets[index], NOTHING)) targets[detected++] = targets[index];
  return detected;
}

/** Right after `start`, marks the variables that the pattern's legality and its detection of these targets rest on. */
export function neededFor(targets: Vector<i32>, count: i32): Vector<u8> {
  for (let index = 0; index < count; index++) detects(targets[index], DECIDING);
  if (legalGate >= 0) conditions.push(literalOf[2 * legalGate + 1]);
  const needed = support(conditions, cost);
  newRound();
  return needed;
}

/** By target: an estimate of the effort to excite it and carry it to an output. */
export function estimateDifficulties(estimates: Vector<f32>): void {
  for (let target = 0; target < targetCount; target++)
    estimates[target] = min<f32>(1e30, cost[pathOf[target]] + cost[excitedOf[target]]);
}
