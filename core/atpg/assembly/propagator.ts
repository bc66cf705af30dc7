/** A partial assignment, and unit propagation. */
import {
  capacity,
  clauses,
  dropPassingClauses,
  effects,
  effectStart,
  hasPassingClauses,
  LITERALS,
  permanentVariables,
  SCRATCH_CLAUSE,
  TRUE,
  WATCH_LINKS,
  watches,
} from "./clauses";
import { List, Vector, vector } from "./memory";

/** By literal: 1 true, -1 false, 0 open. */
export let value: Vector<i8> = vector<i8>(0);
export let level: Vector<i32> = vector<i32>(0);
/** By variable: the clause that implied it, `~literal` for a plain implication, or 0. */
export let reason: Vector<i32> = vector<i32>(0);
export let trail: Vector<i32> = vector<i32>(0);
export let trailSize: i32 = 0;
/** Where each decision level above 0 starts on the trail. */
export let levelStart: Vector<i32> = vector<i32>(0);
export let currentLevel: i32 = 0;
/** Where the trail's level 0 stops being sure, and rests on a supposition; -1 if it does not. */
export let supposedFrom: i32 = -1;
let propagated: i32 = 0;
/** Steps so far, of any kind: a measure of work that is the same on every machine. */
export let work: i64 = 0;

export function addWork(steps: i32): void {
  work += steps;
}

export function startPropagator(): void {
  value = vector<i8>(2 * capacity);
  level = vector<i32>(capacity);
  reason = vector<i32>(capacity);
  trail = vector<i32>(capacity + 1);
  levelStart = vector<i32>(2 * capacity);
  assign(TRUE, 0);
}

export function assign(literal: i32, cause: i32): void {
  value[literal] = 1;
  value[literal ^ 1] = -1;
  level[literal >> 1] = currentLevel;
  reason[literal >> 1] = cause;
  trail[trailSize++] = literal;
}

/** The trail has been made so long, with literals from which nothing needs to follow. */
export function takeAsPropagated(size: i32): void {
  trailSize = size;
  propagated = size;
}

export function openLevel(): void {
  levelStart[currentLevel++] = trailSize;
}

export function shortenTrail(size: i32): void {
  const pairs = changetype<Vector<u16>>(value);
  const literals = trail;
  for (let index = size, end = trailSize; index < end; index++) pairs[literals[index] >> 1] = 0;
  trailSize = size;
  propagated = size;
}

export function backtrack(target: i32): void {
  if (target >= currentLevel) return;
  shortenTrail(levelStart[target]);
  currentLevel = target;
}

/** The only literal of a clause that is not false, if it is open; -1 if all are false, and else -2. */
function lastHope(clause: i32): i32 {
  const words = clauses.items;
  let found = -1;
  for (let index = clause + LITERALS, end = index + words[clause]; index < end; index++) {
    const truth = value[words[index]];
    if (truth < 0) continue;
    if (truth > 0 || found >= 0) return -2;
    found = words[index];
  }
  return found;
}

function propagateWatches(falsified: i32): i32 {
  const words = clauses.items;
  const values = value;
  let previousLink = -1;
  for (let watch = watches[falsified]; watch != 0;) {
    const clause = watch >> 1;
    const link = clause + WATCH_LINKS + (watch & 1);
    const next = words[link];
    const other = words[clause + LITERALS + (~watch & 1)];
    const end = clause + LITERALS + words[clause];
    let candidate = values[other] > 0 ? end : clause + LITERALS + 2;
    while (candidate < end && values[words[candidate]] < 0) candidate++;
    if (candidate < end) {
      const replacement = words[candidate];
      words[candidate] = falsified;
      words[clause + LITERALS + (watch & 1)] = replacement;
      if (previousLink < 0) watches[falsified] = next;
      else words[previousLink] = next;
      words[link] = watches[replacement];
      watches[replacement] = watch;
    } else {
      if (values[other] < 0) return clause;
      if (values[other] == 0) assign(other, clause);
      previousLink = link;
    }
    watch = next;
  }
  return 0;
}

function propagatePermanent(literal: i32): i32 {
  const values = value;
  const words = effects;
  const starts = changetype<Vector<i32>>(changetype<usize>(effectStart) + (literal << 4));
  const isSearching = currentLevel > 0 || supposedFrom >= 0;
  for (let index = starts[0], end = starts[2 - i32(isSearching)]; index < end; index++) {
    const implied = words[index];
    const truth = values[implied];
    if (truth == 0) assign(implied, ~literal);
    else if (truth < 0) {
      clauses[SCRATCH_CLAUSE + LITERALS] = literal ^ 1;
      clauses[SCRATCH_CLAUSE + LITERALS + 1] = implied;
      return SCRATCH_CLAUSE;
    }
  }
  for (let index = starts[2], end = starts[4]; index < end; index += 3) {
    const first = <i32>values[words[index]];
    const sum = first + <i32>values[words[index + 1]];
    if (sum >= 0) continue;
    const clause = words[index + 2] >> 1;
    let unit = sum == -2 ? -1 : words[index - first];
    if (words[index + 2] & 1) unit = lastHope(clause);
    if (unit == -1) return clause;
    if (unit < 0 || (isSearching && starts[3] && unit == clauses[clause + LITERALS])) continue;
    assign(unit, clause);
  }
  return 0;
}

/** Where the effects of the literal at a place on the trail start, or of some other if there is none. */
function startAhead(place: i32): i32 {
  return effectStart[4 * min(trail[min(place, trailSize - 1)], 2 * permanentVariables - 1)];
}

/** Returns a clause that has become false, or 0. */
export function propagate(): i32 {
  const hasWatches = hasPassingClauses();
  const passing = 2 * permanentVariables;
  let conflict = 0;
  let next = propagated;
  // Reading ahead brings what the next literals need into the cache.
  let warm = 0;
  while (next < trailSize && conflict == 0) {
    const literal = trail[next++];
    warm ^= startAhead(next + 5) ^ effects[startAhead(next + 2)];
    if (literal < passing) conflict = propagatePermanent(literal);
    if (hasWatches && conflict == 0 && watches[literal ^ 1] != 0)
      conflict = propagateWatches(literal ^ 1);
  }
  trail[capacity] = warm;
  work += next - propagated;
  propagated = next;
  return conflict;
}

/**
 * Ends a search that began with so long a trail. What it proved about the permanent variables at level 0
 * stays, so its own clauses must not have constrained those.
 */
export function rollBack(from: i32): void {
  backtrack(0);
  let kept = from;
  for (let index = from; index < trailSize; index++) {
    const literal = trail[index];
    if (literal < 2 * permanentVariables) trail[kept++] = literal;
    else changetype<Vector<u16>>(value)[literal >> 1] = 0;
  }
  if (kept < trailSize) propagated = min(propagated, from);
  trailSize = kept;
  dropPassingClauses();
  // A search that has refuted a supposition leaves a conflict behind.
  if (supposedFrom < 0) propagate();
}

/** Takes literals for granted at level 0 until `stopSupposing`, so that new clauses are simplified by them. False if they cannot hold. */
export function suppose(literals: List): bool {
  supposedFrom = trailSize;
  for (let index = 0; index < literals.length; index++) {
    if (value[literals[index]] < 0) return false;
    if (value[literals[index]] == 0) assign(literals[index], 0);
  }
  return propagate() == 0;
}

export function stopSupposing(): void {
  shortenTrail(supposedFrom);
  supposedFrom = -1;
}
