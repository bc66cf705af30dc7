import type { ActivityHeap } from "./activity.js";
import { LITERALS, type Propagator } from "./propagator.js";

const IN_CLAUSE = 1;
const REDUNDANT = 2;
const NEEDED = 3;
const MAXIMUM_DEPTH = 30;

/** Learns a clause from a conflict, at its first unique implication point. */
export class ConflictAnalyser {
  private readonly state: Uint8Array;
  private readonly touched: number[] = [];

  constructor(
    private readonly propagator: Propagator,
    private readonly activity: ActivityHeap,
  ) {
    this.state = new Uint8Array(propagator.capacity);
  }

  /** The clause starts with the literal to assert, and then the one of the level to return to. */
  analyse(conflict: number): number[] {
    const { state, touched, activity } = this;
    const { store, trail, level, reason, currentLevel } = this.propagator;
    const found: number[] = [];
    let open = 0;
    let position = this.propagator.trailSize;
    for (let cause = conflict; ; cause = reason[trail[position] >> 1]) {
      const size = cause < 0 ? 1 : store[cause];
      for (let index = 0; index < size; index++) {
        const literal = cause < 0 ? ~cause ^ 1 : store[cause + LITERALS + index];
        const variable = literal >> 1;
        if (state[variable] !== 0 || level[variable] === 0) continue;
        state[variable] = IN_CLAUSE;
        touched.push(variable);
        activity.bump(variable);
        if (level[variable] === currentLevel) open++;
        else found.push(literal);
      }
      do position--;
      while (state[trail[position] >> 1] === 0);
      if (--open === 0) break;
    }

    const learnt = [trail[position] ^ 1];
    for (const literal of found) {
      if (this.isImplied(literal >> 1, 0)) continue;
      learnt.push(literal);
      if (level[literal >> 1] > level[learnt[1] >> 1]) {
        learnt[learnt.length - 1] = learnt[1];
        learnt[1] = literal;
      }
    }
    for (const variable of touched) state[variable] = 0;
    touched.length = 0;
    activity.decay();
    return learnt;
  }

  /** Whether the clause's other literals already force this variable. */
  private isImplied(variable: number, depth: number): boolean {
    const { store, level, reason } = this.propagator;
    const cause = reason[variable];
    if (cause === 0 || depth > MAXIMUM_DEPTH) return false;
    const size = cause < 0 ? 1 : store[cause];
    for (let index = 0; index < size; index++) {
      const other = (cause < 0 ? ~cause : store[cause + LITERALS + index]) >> 1;
      if (other === variable || level[other] === 0) continue;
      if (this.state[other] === 0) {
        this.state[other] = this.isImplied(other, depth + 1) ? REDUNDANT : NEEDED;
        this.touched.push(other);
      }
      if (this.state[other] === NEEDED) return false;
    }
    return true;
  }
}
