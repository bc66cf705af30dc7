/**
 * A clause-learning search that decides as a test generator does: it only justifies what has been required.
 * It repairs the witness instead of building an assignment from nothing, so a value that the witness already
 * has needs no justification until a change breaks it. The cost of a search is then in proportion to what it
 * changes, however much was required before.
 */
import { clearActivity, release, startActivity, takeMostActive } from "./activity";
import { beginClause, capacity, clauses, endClause, LITERALS, owned, OWNER_LINK } from "./clauses";
import { analyse, learnt, startAnalysis } from "./conflict";
import { cost } from "./encoder";
import { checkTime } from "./host";
import { List, Vector, vector } from "./memory";
import {
  assign,
  backtrack,
  currentLevel,
  level,
  levelStart,
  openLevel,
  propagate,
  rollBack,
  shortenTrail,
  supposedFrom,
  trail,
  trailSize,
  value,
  work,
} from "./propagator";
import {
  changes,
  flip,
  holds,
  isInput,
  keep,
  loadPattern,
  renewVersion,
  revert,
  settle,
  witnessSize,
} from "./witness";

export const SATISFIED = 0;
export const IMPOSSIBLE = 1;
export const UNDECIDED = 2;

/** After this many conflicts the search follows activity before structure. */
const STRUCTURAL_CONFLICTS = 100;
const RESTART_CONFLICTS = 100;
const WORK_BETWEEN_CHECKS = 1 << 20;

let savedSign: Vector<u8> = vector<u8>(0);
/** Assigned variables that the witness has come to disagree with. */
const disputed = new List();
const inputsToFlip = new List();
/** How far the trail is justified for auxiliary and for circuit variables, and `disputed`. */
let auxiliaryDone: i32 = 0;
let circuitDone: i32 = 0;
let disputedDone: i32 = 0;
/** The three positions above, as they stood when each level was opened. */
const checkpoints = new List();
let unlockedTrail: i32 = 0;
let nextCheck: i64 = WORK_BETWEEN_CHECKS;

/** The auxiliary literals that `excuse` has named. Their cost is 0 until the next `restart`. */
const excused = new List();
let excusedCost: Vector<f32> = vector<f32>(0);

/** 0 while the witness' values count for nothing. */
let trust: u8 = 1;

/** Makes searches justify even what the witness has, in the cheapest way. They take longer, and need fewer inputs. */
export function justifyAll(isOn: bool): void {
  trust = u8(!isOn);
}

export function startSearch(): void {
  startActivity();
  startAnalysis();
  savedSign = vector<u8>(capacity);
  excusedCost = vector<f32>(capacity);
  propagate();
  unlockedTrail = trailSize;
}

/** Begins again from a pattern, with nothing locked. */
export function restart(pattern: Vector<u8>): void {
  shortenTrail(unlockedTrail);
  loadPattern(pattern);
  while (excused.length > 0) {
    const literal = excused.pop();
    cost[literal] = excusedCost[excused.length];
  }
}

/** Keeps the pattern, and makes literals that hold in it hold after every later search. */
export function lockLiterals(literals: List): void {
  keep();
  for (let index = 0; index < literals.length; index++)
    if (value[literals[index]] == 0) assign(literals[index], 0);
  propagate();
}

/** What is locked does all that this literal asks for, so no search needs to justify it. */
export function excuse(literal: i32): void {
  if (literal < 2 * witnessSize || cost[literal] == 0) return;
  excusedCost[excused.length] = cost[literal];
  excused.push(literal);
  cost[literal] = 0;
}

function returnTo(target: i32): void {
  if (target >= currentLevel) return;
  for (let index = levelStart[target]; index < trailSize; index++) {
    const literal = trail[index];
    savedSign[literal >> 1] = u8(literal & 1);
    release(literal >> 1);
  }
  backtrack(target);
  auxiliaryDone = checkpoints[3 * target];
  circuitDone = checkpoints[3 * target + 1];
  disputedDone = checkpoints[3 * target + 2];
  checkpoints.length = 3 * target;
}

function learn(conflict: i32): void {
  analyse(conflict);
  returnTo(learnt.length > 1 ? level[learnt[1] >> 1] : 0);
  let clause = 0;
  if (learnt.length > 1) {
    clause = beginClause(learnt[0]);
    for (let index = 1; index < learnt.length; index++) clauses.push(learnt[index]);
    endClause(clause, -1);
  }
  assign(learnt[0], clause);
}

function mostActive(): i32 {
  for (let variable = takeMostActive(); variable >= 0; variable = takeMostActive())
    if (value[2 * variable] == 0) return 2 * variable + savedSign[variable];
  return -1;
}

/** The cheapest open literal of a clause that `literal` owns and that is not yet true, or -1. */
function justify(literal: i32): i32 {
  const words = clauses.items;
  const auxiliary = 2 * witnessSize;
  if (isInput(literal >> 1)) inputsToFlip.push(literal);
  for (let clause = owned[literal]; clause != 0; clause = words[clause + OWNER_LINK]) {
    let best = -1;
    let bestCost: f32 = 0;
    const end = clause + LITERALS + words[clause];
    let index = clause + LITERALS;
    for (; index < end && value[words[index]] <= 0; index++) {
      const choice = words[index];
      if (value[choice] != 0) continue;
      const price: f32 = choice < auxiliary && holds[choice] & trust ? 0 : cost[choice];
      if (best >= 0 && price >= bestCost) continue;
      best = choice;
      bestCost = price;
    }
    if (index == end) return best;
  }
  return -1;
}

/** Auxiliary variables go first: they choose the path, whose needs then prune all the rest. */
function nextJustification(): i32 {
  const auxiliary = 2 * witnessSize;
  const literals = trail;
  const end = trailSize;
  for (let index = auxiliaryDone; index < end; index++) {
    const literal = literals[index];
    const decision = literal >= auxiliary && cost[literal] != 0 ? justify(literal) : -1;
    if (decision < 0) continue;
    auxiliaryDone = index;
    return decision;
  }
  auxiliaryDone = end;
  for (let index = circuitDone; index < end; index++) {
    const literal = literals[index];
    const decision = literal < auxiliary && !(holds[literal] & trust) ? justify(literal) : -1;
    if (decision < 0) continue;
    circuitDone = index;
    return decision;
  }
  circuitDone = end;
  for (; disputedDone < disputed.length; disputedDone++) {
    const literal = disputed[disputedDone];
    const decision = value[literal] > 0 && !holds[literal] ? justify(literal) : -1;
    if (decision >= 0) return decision;
  }
  return -1;
}

/** Gives the witness the inputs decided so far. False if it had them all. */
function updateWitness(): bool {
  const before = changes.length;
  for (let index = 0; index < inputsToFlip.length; index++) {
    const literal = inputsToFlip[index];
    if (value[literal] > 0 && !holds[literal]) flip(literal >> 1);
  }
  inputsToFlip.length = 0;
  settle();
  for (let index = before; index < changes.length; index++) {
    const lost = 2 * changes[index] + holds[2 * changes[index]];
    if (value[lost] > 0) disputed.push(lost);
  }
  return changes.length > before;
}

function search(assumptions: List, conflictLimit: i32): i32 {
  let conflicts = 0;
  let restartAt = STRUCTURAL_CONFLICTS;
  while (true) {
    const conflict = propagate();
    if (conflict != 0) {
      if (currentLevel == 0) return IMPOSSIBLE;
      if (conflicts++ >= conflictLimit) return UNDECIDED;
      learn(conflict);
      continue;
    }
    if (work > nextCheck) {
      nextCheck = work + WORK_BETWEEN_CHECKS;
      checkTime();
    }
    if (conflicts >= restartAt) {
      restartAt = conflicts + RESTART_CONFLICTS + (conflicts >> 3);
      returnTo(assumptions.length);
    }
    let decision = currentLevel < assumptions.length ? assumptions[currentLevel] : -1;
    if (decision >= 0 && value[decision] < 0) return IMPOSSIBLE;
    if (decision < 0 && conflicts >= STRUCTURAL_CONFLICTS) decision = mostActive();
    while (decision < 0) {
      decision = nextJustification();
      if (decision < 0 && !updateWitness()) return SATISFIED;
    }
    checkpoints.push(auxiliaryDone);
    checkpoints.push(circuitDone);
    checkpoints.push(disputedDone);
    openLevel();
    if (value[decision] == 0) assign(decision, 0);
  }
}

/**
 * Changes the witness to satisfy the assumptions as well as what is locked. A failure takes back every change
 * that was not kept. The clauses that were added since the last search end with this one.
 */
export function solve(assumptions: List, conflictLimit: i32): i32 {
  const locked = trailSize;
  auxiliaryDone = supposedFrom < 0 ? locked : supposedFrom;
  circuitDone = auxiliaryDone;
  disputedDone = 0;
  disputed.length = 0;
  inputsToFlip.length = 0;
  checkpoints.length = 0;
  clearActivity();
  const answer = search(assumptions, conflictLimit);
  rollBack(locked);
  if (answer == SATISFIED) renewVersion();
  else revert();
  return answer;
}
