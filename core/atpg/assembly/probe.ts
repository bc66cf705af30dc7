/**
 * Simulates faults on the witness, and finds the values that a detection rests on.
 *
 * An effect is followed from one gate that it must pass to the next, and what becomes of a change at such a
 * gate is remembered. So the faults of a region share one simulation of its stem, and one set of conditions.
 */
import { enabledOf, excitedOf, gatePath, literalOf, passes } from "./formula";
import { List, Queue, Vector, vector } from "./memory";
import {
  dominator,
  edgeGate,
  edgeOf,
  fanin,
  faninStart,
  fanoutGates,
  fanoutStart,
  gateCount,
  INVERTED,
  kinds,
  observed,
  onlyEdge,
  OR,
  targetGate,
  XOR,
} from "./problem";
import { addWork, value } from "./propagator";
import { excuse } from "./search";
import { holds, version } from "./witness";

/** A value has a bit for "is 0" and one for "is 1". */
const UNKNOWN = 0;
const LOW = 1;
const HIGH = 2;
const FLIPPED = LOW | HIGH;

/** What a probe collects in `conditions`. */
export const NOTHING = 0;
/** Literals under which every pattern detects the target. */
export const SUFFICIENT = 1;
/** The same, such that a simulation with unknown values would show it too. */
export const DECIDING = 2;
/** As `SUFFICIENT`, but they may not be kept, so no later probe builds on them. */
export const TENTATIVE = 3;

export const conditions = new List();
/** By gate: the number of the last window in which a probe evaluated it. */
export let reachedIn: Vector<i32> = vector<i32>(0);
export let window: i32 = 0;

const queue = new Queue();
/** By gate: the exclusive or of its good and faulty values. */
let difference: Vector<u8> = vector<u8>(0);
const changed = new List();
/** By gate: 2 × the witness' version, plus 1 if a change there is seen. */
let outcome: Vector<i32> = vector<i32>(0);
/** By gate: `round` if the conditions collected in this round let every change there be seen. */
let securedIn: Vector<i32> = vector<i32>(0);
let round: i32 = 0;
const passed = new List();
/** By gate: `stamp` in the cone of the stem that is being explained. */
let coneMark: Vector<i32> = vector<i32>(0);
let explained: Vector<i32> = vector<i32>(0);
let stamp: i32 = 0;
const pending = new List();

export function startProbe(): void {
  queue.reserve(gateCount);
  difference = vector<u8>(gateCount);
  reachedIn = vector<i32>(gateCount);
  outcome = vector<i32>(gateCount);
  securedIn = vector<i32>(gateCount);
  coneMark = vector<i32>(gateCount);
  explained = vector<i32>(gateCount);
}

/** Forgets the conditions that were collected so far. */
export function newRound(): void {
  round++;
  conditions.length = 0;
}

export function newWindow(): void {
  window++;
}

function goodValue(gate: i32): i32 {
  return (<i32>holds[literalOf[2 * gate]]) | ((<i32>holds[literalOf[2 * gate + 1]]) << 1);
}

function faultyValue(gate: i32): i32 {
  return goodValue(gate) ^ difference[gate];
}

/** Of a gate that is not unknown. */
function holdingLiteral(gate: i32): i32 {
  return literalOf[2 * gate + (goodValue(gate) >> 1)];
}

function evaluate(gate: i32): i32 {
  const kind = <i32>kinds[gate];
  const end = faninStart[gate + 1];
  let result = LOW;
  if (kind < XOR) {
    let inAll = FLIPPED;
    let inAny = UNKNOWN;
    for (let edge = faninStart[gate]; edge < end; edge++) {
      const input = faultyValue(fanin[edge]);
      inAll &= input;
      inAny |= input;
    }
    const controlling = kind < OR ? LOW : HIGH;
    result = (inAny & controlling) | (inAll & ~controlling);
  } else {
    for (let edge = faninStart[gate]; edge < end; edge++) {
      const input = faultyValue(fanin[edge]);
      if (input == UNKNOWN) return UNKNOWN;
      result ^= FLIPPED * (input >> 1);
    }
  }
  return select<i32>((result >> 1) | ((result & 1) << 1), result, kind & INVERTED);
}

/**
 * Inverts a stem, and returns the first gate that surely changes and is observed, or that the whole effect
 * passes; -1 if there is none. Unless `inAnyPattern`, that need only be so in this pattern.
 */
function spread(stem: i32, inAnyPattern: bool): i32 {
  while (changed.length > 0) difference[changed.pop()] = 0;
  const last = dominator[stem];
  let steps = 0;
  let found = -1;
  for (let gate = stem, change = FLIPPED; ; steps++) {
    if (change != 0) {
      difference[gate] = u8(change);
      changed.push(gate);
      const isFunnel = gate == last || (queue.count == 0 && !inAnyPattern && gate != stem);
      if (change == FLIPPED && (isFunnel || observed[gate])) found = gate;
      if (isFunnel || found >= 0) break;
      for (let branch = fanoutStart[gate], end = fanoutStart[gate + 1]; branch < end; branch++)
        queue.add(fanoutGates[branch]);
    }
    if (queue.count == 0) break;
    gate = queue.take();
    reachedIn[gate] = window;
    change = evaluate(gate) ^ goodValue(gate);
  }
  queue.clear();
  addWork(steps);
  return found;
}

function markCone(stem: i32, last: i32): void {
  let steps = 0;
  coneMark[stem] = ++stamp;
  for (pending.push(stem); pending.length > 0; steps++) {
    const gate = pending.pop();
    for (let branch = fanoutStart[gate], end = fanoutStart[gate + 1]; branch < end; branch++) {
      const sink = fanoutGates[branch];
      if (sink > last) break;
      if (coneMark[sink] == stamp) continue;
      coneMark[sink] = stamp;
      pending.push(sink);
    }
  }
  addWork(steps);
}

/** Of the inputs that decide a gate under the fault, the one that asks least; -1 for none. */
function bestControllingInput(gate: i32): i32 {
  const kind = <i32>kinds[gate];
  if (kind >= XOR) return -1;
  const controlling = kind < OR ? LOW : HIGH;
  let best = -1;
  let bestRank = 4;
  for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
    const input = fanin[edge];
    if (faultyValue(input) != controlling) continue;
    if (explained[input] == stamp) return input;
    let rank = difference[input] ? 1 : 3;
    if (coneMark[input] != stamp) rank = value[holdingLiteral(input)] > 0 ? 0 : 2;
    if (rank >= bestRank) continue;
    best = input;
    bestRank = rank;
  }
  return best;
}

function explainInput(gate: i32): void {
  if (explained[gate] == stamp) return;
  explained[gate] = stamp;
  if (coneMark[gate] == stamp) pending.push(gate);
  else conditions.push(holdingLiteral(gate));
}

/** Right after `spread`: collects the good values at both ends, and those outside the cone that fix the faulty one. */
function explainSpread(stem: i32, end: i32): void {
  markCone(stem, end);
  explained[stem] = stamp;
  conditions.push(holdingLiteral(stem));
  conditions.push(holdingLiteral(end));
  for (pending.push(end); pending.length > 0;) {
    const gate = pending.pop();
    const controlling = bestControllingInput(gate);
    if (controlling >= 0) explainInput(controlling);
    else
      for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
        explainInput(fanin[edge]);
  }
}

/** Whether the other inputs of an edge's gate let a change on it through. */
function letsThrough(edge: i32, collects: i32): bool {
  const gate = edgeGate[edge];
  reachedIn[gate] = window;
  for (let side = faninStart[gate], end = faninStart[gate + 1]; side < end; side++) {
    if (side == edge) continue;
    if (!holds[passes[side]]) return false;
    if (collects != NOTHING)
      conditions.push(collects == DECIDING ? holdingLiteral(fanin[side]) : passes[side]);
  }
  return true;
}

/** Whether an output shows it if a gate that is not unknown is inverted. */
function isSeen(first: i32, collects: i32): bool {
  passed.length = 0;
  let gate = first;
  while (gate >= 0 && !observed[gate] && securedIn[gate] != round) {
    if (outcome[gate] == 2 * version) gate = -1;
    if (gate < 0 || (outcome[gate] == 2 * version + 1 && collects == NOTHING)) break;
    passed.push(gate);
    const edge = onlyEdge[gate];
    const stem = gate;
    if (edge >= 0) gate = letsThrough(edge, collects) ? edgeGate[edge] : -1;
    else gate = dominator[stem] < 0 ? -1 : spread(stem, collects != NOTHING);
    if (edge < 0 && gate >= 0 && collects != NOTHING) explainSpread(stem, gate);
  }
  addWork(passed.length);
  for (let index = 0; index < passed.length; index++) {
    outcome[passed[index]] = 2 * version + i32(gate >= 0);
    if (gate < 0 || collects == NOTHING || collects == TENTATIVE) continue;
    securedIn[passed[index]] = round;
    excuse(gatePath[passed[index]]);
  }
  return gate >= 0;
}

/** Whether the witness detects a target. What that adds to `conditions` must hold for the rest of the round. */
export function detects(target: i32, collects: i32): bool {
  if (!(holds[excitedOf[target]] & holds[enabledOf[target]])) return false;
  const before = conditions.length;
  const edge = edgeOf(target);
  if ((edge >= 0 && !letsThrough(edge, collects)) || !isSeen(targetGate[target], collects)) {
    conditions.length = before;
    return false;
  }
  if (collects != NOTHING) {
    conditions.push(excitedOf[target]);
    conditions.push(enabledOf[target]);
  }
  return true;
}
