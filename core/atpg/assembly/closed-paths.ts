/**
 * Makes the path literals false that the locked values rule out. Unit propagation would do that too, but it
 * jumps about in memory; one sweep over a list of the open ones, now and then, takes a fraction of the time.
 */
import { TRUE } from "./clauses";
import { List, Vector, vector } from "./memory";
import { level, takeAsPropagated, trail, trailSize, value } from "./propagator";
/** So many rules are swept in the time of one step of other work. */
const RULES_PER_STEP = 4;
/** A rule is 4 × its literal plus these flags, and then three literals. One that is false closes it, unless it needs all. */
const NEEDS_ALL = 1;
/** It has more literals, in the next rule. */
const GOES_ON = 2;
const RULE_WORDS = 4;

/** Each rule comes after those for its literals. */
const rules = new List();
let openRules: Vector<i32> = vector<i32>(0);
/** The words of `openRules`, or -1 while all rules count as open. */
let openWords: i32 = -1;
let sweptTrail: i32 = 0;

/** Notes that `path` is false once any of a stretch of literals is; or with `negated`, once all their negations are. */
export function addRule(path: i32, literals: List, from: i32, to: i32, negated: bool): void {
  for (let first = from; first < to; first += 3) {
    rules.push(4 * path + (negated ? NEEDS_ALL + (first + 3 < to ? GOES_ON : 0) : 0));
    for (let index = first; index < first + 3; index++)
      rules.push((index < to ? literals[index] : TRUE) ^ i32(negated));
  }
}

export function finishRules(): void {
  openRules = vector<i32>(rules.length + RULE_WORDS);
}

export function reopenPaths(): void {
  openWords = -1;
  sweptTrail = trailSize;
}

export function closePaths(): void {
  const source = openWords < 0 ? rules.items : openRules;
  const end = openWords < 0 ? rules.length : openWords;
  const kept = changetype<usize>(openRules);
  const values = value;
  const literals = trail;
  const levels = level;
  let size = trailSize;
  let words = 0;
  let earlier = -1;
  for (let at = 0; at < end; at += RULE_WORDS) {
    const head = source[at];
    const path = head >> 2;
    // Each of these numbers is negative for "false".
    const first = <i32>values[source[at + 1]];
    const second = <i32>values[source[at + 2]];
    const third = <i32>values[source[at + 3]];
    const all = first & second & third & earlier;
    const needsAll = -(head & NEEDS_ALL);
    const goesOn = -((head >> 1) & 1);
    const was = <i32>values[path];
    const now = (((((first | second | third) & ~needsAll) | all) & ~goesOn) | was) >> 31;
    earlier = all | ~goesOn;
    v128.store(kept + (words << 2), v128.load(changetype<usize>(source) + (at << 2)));
    words += RULE_WORDS & ~now;
    changetype<Vector<u16>>(values)[path >> 1] = <u16>(0x01ff & now);
    levels[path >> 1] = 0;
    literals[size] = path ^ 1;
    size -= now - was;
  }
  takeAsPropagated(size);
  openWords = words;
  sweptTrail = size;
}

/** How much work a sweep takes as long as; 0 if nothing has been locked since the last. */
export function sweepCost(): i32 {
  if (trailSize == sweptTrail) return 0;
  return 1 + (openWords < 0 ? rules.length : openWords) / (RULE_WORDS * RULES_PER_STEP);
}
