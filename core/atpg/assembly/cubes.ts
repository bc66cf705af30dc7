/**
 * Builds a pattern as a cube: each fault is locked by the few inputs that it needs. The caller sees those
 * inputs first, and may turn the fault down.
 */
import { closePaths, sweepCost } from "./closed-paths";
import { cost } from "./encoder";
import { excitedOf, literalOf, pathOf } from "./formula";
import { List, Vector } from "./memory";
import {
  findAlone,
  findAlongPath,
  isShutIn,
  NO_TEST,
  PATH_CONFLICTS,
  startUnlocked,
} from "./packing";
import { conditions, detects, TENTATIVE } from "./probe";
import { legalGate } from "./problem";
import { value, work } from "./propagator";
import { justifyAll, lockLiterals, SATISFIED, solve } from "./search";
import { keep, openSupport } from "./witness";

/** The literals of the inputs that the last proposal needs. */
const proposal = new List();

/** The work since the cube was begun that led to no accepted proposal: in all, and at the last sweep. */
let wasted: i64 = 0;
let wastedAtSweep: i64 = 0;
let lastWork: i64 = 0;

function propose(): i32 {
  openSupport(conditions, cost, value, proposal);
  return proposal.length;
}

export function proposalItems(): Vector<i32> {
  return proposal.items;
}

/** Begins an empty cube, and proposes what makes it legal. Returns the number of inputs, or -1. */
export function startCube(pattern: Vector<u8>): i32 {
  startUnlocked(pattern);
  wasted = wastedAtSweep = lastWork = 0;
  if (legalGate >= 0) conditions.push(literalOf[2 * legalGate + 1]);
  return solve(conditions, i32.MAX_VALUE) == SATISFIED ? propose() : -1;
}

/** Proposes a test for the target that fits the cube. Returns the number of further inputs, or -1. */
export function proposeTest(target: i32, conflictLimit: i32, isThorough: bool): i32 {
  conditions.length = 0;
  const price = <i64>sweepCost();
  if (price > 0 && wasted - wastedAtSweep >= price) {
    closePaths();
    wastedAtSweep = wasted;
  }
  if (value[excitedOf[target]] < 0 || (!isThorough && value[pathOf[target]] < 0)) return -1;
  if (isShutIn(target)) return -1;
  const before = work;
  // A search that builds on the witness fails soonest, and one that does not needs fewest inputs.
  const isFound = isThorough
    ? findAlone(target, conflictLimit) < NO_TEST
    : findAlongPath(target, conflictLimit);
  if (isFound) {
    keep();
    justifyAll(true);
    findAlongPath(target, min(conflictLimit, PATH_CONFLICTS));
    justifyAll(false);
  }
  const count = isFound && detects(target, TENTATIVE) ? propose() : -1;
  lastWork = work - before;
  wasted += lastWork;
  return count;
}

export function wastedWork(): f64 {
  return <f64>wasted;
}

export function acceptProposal(): void {
  lockLiterals(proposal);
  wasted -= lastWork;
}
