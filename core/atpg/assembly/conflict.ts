/** Learns a clause from a conflict, at its first unique implication point. */
import { bump, decay } from "./activity";
import { capacity, clauses, LITERALS } from "./clauses";
import { List, Vector, vector } from "./memory";
import { currentLevel, level, reason, trail, trailSize } from "./propagator";

const IN_CLAUSE: u8 = 1;
const REDUNDANT: u8 = 2;
const NEEDED: u8 = 3;
const MAXIMUM_DEPTH = 30;

/** It starts with the literal to assert, and then the one of the level to return to. */
export const learnt = new List();
let state: Vector<u8> = vector<u8>(0);
const touched = new List();
const found = new List();

export function startAnalysis(): void {
  state = vector<u8>(capacity);
}

/** Whether the clause's other literals already force this variable. */
function isImplied(variable: i32, depth: i32): bool {
  const cause = reason[variable];
  if (cause == 0 || depth > MAXIMUM_DEPTH) return false;
  const size = cause < 0 ? 1 : clauses[cause];
  for (let index = 0; index < size; index++) {
    const other = (cause < 0 ? ~cause : clauses[cause + LITERALS + index]) >> 1;
    if (other == variable || level[other] == 0) continue;
    if (state[other] == 0) {
      state[other] = isImplied(other, depth + 1) ? REDUNDANT : NEEDED;
      touched.push(other);
    }
    if (state[other] == NEEDED) return false;
  }
  return true;
}

export function analyse(conflict: i32): void {
  const words = clauses.items;
  found.length = 0;
  let open = 0;
  let position = trailSize;
  for (let cause = conflict; ; cause = reason[trail[position] >> 1]) {
    const size = cause < 0 ? 1 : words[cause];
    for (let index = 0; index < size; index++) {
      const literal = cause < 0 ? ~cause ^ 1 : words[cause + LITERALS + index];
      const variable = literal >> 1;
      if (state[variable] != 0 || level[variable] == 0) continue;
      state[variable] = IN_CLAUSE;
      touched.push(variable);
      bump(variable);
      if (level[variable] == currentLevel) open++;
      else found.push(literal);
    }
    position--;
    while (state[trail[position] >> 1] == 0) position--;
    if (--open == 0) break;
  }

  learnt.length = 0;
  learnt.push(trail[position] ^ 1);
  for (let index = 0; index < found.length; index++) {
    const literal = found[index];
    if (isImplied(literal >> 1, 0)) continue;
    learnt.push(literal);
    if (level[literal >> 1] <= level[learnt[1] >> 1]) continue;
    learnt[learnt.length - 1] = learnt[1];
    learnt[1] = literal;
  }
  while (touched.length > 0) state[touched.pop()] = 0;
  decay();
}
