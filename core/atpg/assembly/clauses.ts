/**
 * The variables and clauses. The permanent ones describe the circuit, and never change once they are
 * frozen; the others last for one search. A clause may have an owner: a literal that, when true, obliges
 * the search to satisfy the clause. For a gate, that is its output.
 */
import { List, Vector, vector } from "./memory";

/** Variable `v` has the literals `2v` and, negated, `2v + 1`. Variable 0 is always true. */
export const TRUE = 0;
export const FALSE = 1;

/** A clause is a run of `clauses`: its size, its owner's next clause, a link for each of two watches, and its literals. */
export const OWNER_LINK = 1;
export const WATCH_LINKS = 2;
export const LITERALS = 4;
/** Holds the two literals of a conflict between plain implications. */
export const SCRATCH_CLAUSE = 1;
const FIRST_CLAUSE = SCRATCH_CLAUSE + LITERALS + 2;

/** A variable with more implications than this is a control signal: see `freeze`. */
const WIDEST = 1000;

export const clauses = new List();
export let capacity: i32 = 0;
export let variables: i32 = 1;
export let permanentVariables: i32 = 0;
export let isFrozen: bool = false;
let permanentEnd: i32 = 0;
/** By literal: the first clause that it owns, or 0. */
export let owned: Vector<i32> = vector<i32>(0);
/** By literal: the first watch on it by a passing clause, as 2 × clause + position, or 0. */
export let watches: Vector<i32> = vector<i32>(0);

/**
 * What follows from each permanent literal `l`, in one run of `effects`. From `effectStart[4l]` on are the
 * literals that it implies: those up to `[4l + 1]` always, and those up to `[4l + 2]` at level 0. Up to
 * `[4l + 4]` follow the clauses that have its negation, each as two of its other literals, and 2 × clause,
 * plus 1 if there are more. `[4l + 3]` is 1 for a control signal.
 */
export let effectStart: Vector<i32> = vector<i32>(0);
export let effects: Vector<i32> = vector<i32>(0);
const implications = new List();

export function reserveVariables(count: i32): void {
  capacity = count;
  owned = vector<i32>(2 * count);
  watches = vector<i32>(2 * count);
  implications.reserve(2 * count);
  clauses.reserve(2 * count + FIRST_CLAUSE);
  clauses.length = FIRST_CLAUSE;
  clauses[SCRATCH_CLAUSE] = 2;
}

export function newLiteral(): i32 {
  if (variables == capacity) unreachable();
  return 2 * variables++;
}

/** A clause is begun, gets its other literals by `clauses.push`, and is ended. A gate's output comes first. */
export function beginClause(first: i32): i32 {
  const clause = clauses.length;
  for (let word = 0; word < LITERALS; word++) clauses.push(0);
  clauses.push(first);
  return clause;
}

/** A passing clause watches its first two literals. `owner` is -1 for none. */
export function endClause(clause: i32, owner: i32): void {
  const words = clauses.items;
  words[clause] = clauses.length - clause - LITERALS;
  if (owner >= 0) {
    words[clause + OWNER_LINK] = owned[owner];
    owned[owner] = clause;
  }
  for (let position = 0; isFrozen && position < 2; position++) {
    const literal = words[clause + LITERALS + position];
    words[clause + WATCH_LINKS + position] = watches[literal];
    watches[literal] = 2 * clause + position;
  }
}

/** `from` implies `to`. Both must be open. */
export function addImplication(from: i32, to: i32): void {
  if (isFrozen) {
    const clause = beginClause(from ^ 1);
    clauses.push(to);
    endClause(clause, -1);
  } else {
    implications.push(from);
    implications.push(to);
  }
}

/** Counts the words of each part of `effects`, or with `writes` fills them in, moving `next` on. */
function placeEffects(next: Vector<i32>, horizon: i32, writes: bool): void {
  for (let index = 0; index < implications.length; index += 2) {
    const from = implications[index];
    const to = implications[index + 1];
    const backward = next[4 * from]++;
    if (writes) effects[backward] = to;
    if (to < horizon && from >= horizon) continue;
    const forward = next[4 * (to ^ 1) + next[4 * to + 3]]++;
    if (writes) effects[forward] = from ^ 1;
  }
  for (let clause = FIRST_CLAUSE; clause < permanentEnd; clause += LITERALS + clauses[clause]) {
    const size = clauses[clause];
    const first = clause + LITERALS;
    for (let position = 0; position < size; position++) {
      const part = 4 * (clauses[first + position] ^ 1) + 2;
      const at = next[part];
      next[part] = at + 3;
      if (!writes) continue;
      effects[at] = clauses[position == 0 ? first + size - 1 : first];
      effects[at + 1] = clauses[position + 1 < size ? first + position + 1 : first + 1];
      effects[at + 2] = 2 * clause + i32(size > 3);
    }
  }
}

/**
 * Ends the permanent part, whose clauses have three literals or more, and packs it for speed.
 *
 * Propagation then spares logic that nothing asks about: no literal from `horizon` on is implied by one below
 * it, and during a search a control signal implies no gate's output. No conflict is missed that way,
 * since an output always implies its inputs.
 */
export function freeze(horizon: i32): void {
  isFrozen = true;
  permanentVariables = variables;
  permanentEnd = clauses.length;
  const parts = 8 * variables;
  const next = vector<i32>(parts);
  effectStart = vector<i32>(parts + 1);
  for (let index = 1; index < implications.length; index += 2)
    effectStart[implications[index] >> 1]++;
  for (let literal = 0; literal < 2 * variables; literal++)
    next[4 * literal + 3] = i32(effectStart[literal >> 1] > WIDEST);
  placeEffects(next, horizon, false);
  let total = 0;
  for (let part = 0; part < parts; part++) {
    const count = next[part];
    effectStart[part] = (part & 3) == 3 ? count : total;
    next[part] = effectStart[part];
    if ((part & 3) != 3) total += count;
  }
  effectStart[parts] = total;
  effects = vector<i32>(total);
  placeEffects(next, horizon, true);
}

/** Forgets the clauses and variables that are not permanent. */
export function dropPassingClauses(): void {
  const words = clauses.items;
  for (let clause = permanentEnd; clause < clauses.length; clause += LITERALS + words[clause]) {
    watches[words[clause + LITERALS]] = 0;
    watches[words[clause + LITERALS + 1]] = 0;
  }
  for (let literal = 2 * permanentVariables; literal < 2 * variables; literal++) owned[literal] = 0;
  clauses.length = permanentEnd;
  variables = permanentVariables;
}

export function hasPassingClauses(): bool {
  return clauses.length > permanentEnd;
}
