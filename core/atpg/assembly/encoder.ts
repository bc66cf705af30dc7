/**
 * Turns gates into clauses, at level 0, folding away whatever is already decided there.
 *
 * A three-valued signal is a pair of literals, "is 0" and "is 1", which are both false for X. For a signal
 * that cannot be X one is the negation of the other, and it costs one variable.
 */
import {
  addImplication,
  beginClause,
  capacity,
  clauses,
  endClause,
  FALSE,
  isFrozen,
  newLiteral,
  TRUE,
} from "./clauses";
import { addRule } from "./closed-paths";
import { List, Vector, vector } from "./memory";
import { INVERTED, XOR } from "./problem";
import { value } from "./propagator";
import { recordGate } from "./witness";

/** A permanent clause is read whole whenever it may have become a unit, so wider ones become trees. */
export const WIDEST_GATE = 8;
/** Repeated inputs are harmless, so wide gates skip the quadratic search for them. */
const SEARCHED_WIDTH = 16;

/** By literal: an estimate of the effort to make it true (Goldstein's controllability). */
export let cost: Vector<f32> = vector<f32>(0);
/** The "is 0" and "is 1" literals of the inputs of `encodeGate`, and of its result. */
export const zeros = new List();
export const ones = new List();
export let resultZero: i32 = 0;
export let resultOne: i32 = 0;
const open = new List();
const pair = new List();

export function startEncoder(): void {
  cost = vector<f32>(2 * capacity);
}

export function literalWithCosts(whenTrue: f32, whenFalse: f32): i32 {
  const literal = newLiteral();
  cost[literal] = whenTrue;
  cost[literal ^ 1] = whenFalse;
  return literal;
}

/** `TRUE` or `FALSE` for a decided literal, and otherwise the literal itself. */
export function simplify(literal: i32): i32 {
  const truth = value[literal];
  return truth == 0 ? literal : i32(truth < 0);
}

/** Lists in `open` the distinct undecided inputs of an AND, each negated if `flip` is 1. False if one makes it false. */
function findOpenInputs(literals: List, flip: i32): bool {
  open.length = 0;
  for (let index = 0; index < literals.length; index++) {
    const literal = literals[index] ^ flip;
    if (value[literal] < 0) return false;
    let isNew = value[literal] == 0;
    for (let at = 0; isNew && at < open.length && literals.length <= SEARCHED_WIDTH; at++) {
      if (open[at] == (literal ^ 1)) return false;
      isNew = open[at] != literal;
    }
    if (isNew) open.push(literal);
  }
  return true;
}

/** The halves of an AND gate: its output implies its inputs, and they together imply it. */
const FORWARD = 1;
const BACKWARD = 2;

function joinStretch(from: i32, to: i32, halves: i32): i32 {
  if (to - from == 1) return open[from];
  // With only the forward half, the negation is what gets asked for, and becomes the new variable.
  const output = literalWithCosts(0, 0) ^ i32(halves == FORWARD);
  if (halves & BACKWARD) {
    let sum: f32 = 1;
    for (let index = from; index < to; index++) {
      addImplication(output, open[index]);
      sum += cost[open[index]];
    }
    cost[output] = sum;
  }
  if (halves & FORWARD) {
    let cheapest = f32.MAX_VALUE;
    const clause = beginClause(output);
    for (let index = from; index < to; index++) {
      clauses.push(open[index] ^ 1);
      cheapest = min(cheapest, cost[open[index] ^ 1]);
    }
    endClause(clause, output ^ 1);
    cost[output ^ 1] = cheapest + 1;
  }
  if (isFrozen) return output;
  if (halves == (FORWARD | BACKWARD)) recordGate(false, open, from, to);
  else addRule(output & ~1, open, from, to, halves == FORWARD);
  return output;
}

function join(literals: List, flip: i32, halves: i32): i32 {
  if (!findOpenInputs(literals, flip)) return FALSE;
  if (open.length == 0) return TRUE;
  while (open.length > WIDEST_GATE && !isFrozen && halves != BACKWARD) {
    let count = 0;
    for (let from = 0; from < open.length; from += WIDEST_GATE) {
      const part = joinStretch(from, min(from + WIDEST_GATE, open.length), halves);
      open[count++] = part;
    }
    open.length = count;
  }
  return joinStretch(0, open.length, halves);
}

function and(literals: List): i32 {
  return join(literals, 0, FORWARD | BACKWARD);
}

function or(literals: List): i32 {
  return join(literals, 1, FORWARD | BACKWARD) ^ 1;
}

/** A literal that can be true only if all of these are. Unlike a gate's output, it is never forced true. */
export function requireAll(literals: List): i32 {
  return join(literals, 0, BACKWARD);
}

/** A literal that can be true only if one of these is. */
export function requireAny(literals: List): i32 {
  return join(literals, 1, FORWARD) ^ 1;
}

export function pairOf(first: i32, second: i32): List {
  pair[0] = first;
  pair[1] = second;
  pair.length = 2;
  return pair;
}

/** The literal that says that a signal is not X. */
export function isKnown(zero: i32, one: i32): i32 {
  return or(pairOf(zero, one));
}

function xor(first: i32, second: i32): i32 {
  const left = simplify(first);
  const right = simplify(second);
  if (left <= FALSE || right <= FALSE || left >> 1 == right >> 1) return left ^ right ^ 1;
  const unequal = min(cost[left] + cost[right ^ 1], cost[left ^ 1] + cost[right]);
  const equal = min(cost[left] + cost[right], cost[left ^ 1] + cost[right ^ 1]);
  const output = literalWithCosts(unequal + 1, equal + 1);
  for (let row = 0; row < 4; row++) {
    const owner = output ^ (row & 1) ^ (row >> 1);
    const clause = beginClause(owner ^ 1);
    clauses.push(left ^ (row & 1));
    clauses.push(right ^ (row >> 1));
    endClause(clause, owner);
  }
  if (!isFrozen) recordGate(true, pairOf(left, right), 0, 2);
  return output;
}

/** Makes a passing literal ask for one of two others as well. */
export function demandEither(asking: i32, first: i32, second: i32): void {
  if (!findOpenInputs(pairOf(first, second), 1)) return;
  const clause = beginClause(asking ^ 1);
  let cheapest = f32.MAX_VALUE;
  for (let index = 0; index < open.length; index++) {
    clauses.push(open[index] ^ 1);
    cheapest = min(cheapest, cost[open[index] ^ 1]);
  }
  endClause(clause, asking);
  cost[asking] += cheapest;
}

/** Encodes a gate of the circuit from `zeros` and `ones`. For an XOR, `zeros` then says which inputs are known. */
export function encodeGate(kind: i32): void {
  let zero: i32;
  let one: i32;
  if (kind >= XOR) {
    let odd = FALSE;
    for (let index = 0; index < ones.length; index++) {
      odd = xor(odd, ones[index]);
      zeros[index] = isKnown(zeros[index], ones[index]);
    }
    const known = and(zeros);
    zero = and(pairOf(known, odd ^ 1));
    one = and(pairOf(known, odd));
  } else {
    let isBinary = true;
    for (let index = 0; index < ones.length; index++)
      isBinary = isBinary && zeros[index] == (ones[index] ^ 1);
    const isOr = kind >> 1 == 1;
    const uncontrolled = and(isOr ? zeros : ones);
    const controlled = isBinary ? uncontrolled ^ 1 : or(isOr ? ones : zeros);
    zero = isOr ? uncontrolled : controlled;
    one = isOr ? controlled : uncontrolled;
  }
  resultZero = kind & INVERTED ? one : zero;
  resultOne = kind & INVERTED ? zero : one;
}
