import { IntList } from "../../math/int-list.js";

/** Variable `v` has the literals `2v` and, negated, `2v + 1`. Variable 0 is always true. */
export const TRUE = 0;
export const FALSE = 1;

/**
 * A clause is a run of `store`: its size, a link for each of its two watches, a link to its owner's
 * next clause, the output literal if it is a gate of the permanent formula, and its literals.
 */
const WATCH_LINKS = 1;
export const OWNER_LINK = 3;
const OUTPUT = 4;
export const LITERALS = 5;
/** Holds the two literals of a conflict between plain implications. */
const SCRATCH_CLAUSE = 1;
const FIRST_CLAUSE = SCRATCH_CLAUSE + LITERALS + 2;

const UNLIMITED = 0x3fffffff;
/** A variable with more implications than this is a control signal: see `freeze`. */
const WIDEST = 1000;

/** A point to roll the clauses and variables back to. */
export interface Mark {
  readonly store: number;
  readonly variables: number;
}

/**
 * Clauses, a partial assignment, and unit propagation. A clause may have an owner: a literal that,
 * when true, obliges the search to satisfy the clause. For a gate, that is its output.
 */
export class Propagator {
  /** By literal: 1 true, -1 false, 0 open. */
  readonly value: Int8Array;
  readonly level: Int32Array;
  /** By variable: the clause that implied it, `~literal` for a plain implication, or 0. */
  readonly reason: Int32Array;
  /** By literal: the first clause it owns, or 0. */
  readonly owned: Int32Array;
  readonly trail: Int32Array;
  trailSize = 0;
  /** Where each decision level above 0 starts on the trail. */
  readonly levelStart: Int32Array;
  currentLevel = 0;
  variables = 1;
  store = new Int32Array(1 << 16);
  /** Literals propagated so far: a measure of work that is the same on every machine. */
  work = 0;

  private storeSize = FIRST_CLAUSE;
  /** By literal: the first watch on it, as 2 × clause + position, or 0. */
  private readonly watches: Int32Array;
  private propagated = 0;
  private horizon = UNLIMITED;
  /** For literal `l`: at `2l` the start of its backward implications, at `2l + 1` of the forward. */
  private readonly impliedStart: Int32Array;
  private implied = new Int32Array(0);
  private pairs: IntList | undefined = new IntList();
  private saved?: { store: Int32Array; watches: Int32Array; trailSize: number };

  constructor(readonly capacity: number) {
    this.value = new Int8Array(2 * capacity);
    this.level = new Int32Array(capacity);
    this.reason = new Int32Array(capacity);
    this.owned = new Int32Array(2 * capacity);
    this.watches = new Int32Array(2 * capacity);
    this.impliedStart = new Int32Array(4 * capacity + 1);
    this.trail = new Int32Array(capacity);
    this.levelStart = new Int32Array(capacity + 16);
    this.assign(TRUE, 0);
  }

  newLiteral(): number {
    return 2 * this.variables++;
  }

  /** `from` implies `to`. Both must be open. */
  addImplication(from: number, to: number): void {
    if (!this.pairs) return void this.addClause([from ^ 1, to]);
    this.pairs.push(from);
    this.pairs.push(to);
  }

  /** Adds a clause of two or more literals, watching the first two, and returns it. */
  addClause(literals: readonly number[], owner = -1): number {
    const clause = this.storeSize;
    this.storeSize += LITERALS + literals.length;
    if (this.storeSize > this.store.length) {
      const larger = new Int32Array(2 * this.storeSize);
      larger.set(this.store);
      this.store = larger;
    }
    const { store, watches } = this;
    store[clause] = literals.length;
    for (let index = 0; index < literals.length; index++)
      store[clause + LITERALS + index] = literals[index];
    for (let position = 0; position < 2; position++) {
      store[clause + WATCH_LINKS + position] = watches[literals[position]];
      watches[literals[position]] = 2 * clause + position;
    }
    store[clause + OUTPUT] = this.pairs ? owner ^ 1 : -1;
    if (owner >= 0) {
      store[clause + OWNER_LINK] = this.owned[owner];
      this.owned[owner] = clause;
    }
    return clause;
  }

  /**
   * Ends the permanent part of the formula, and packs its implications for speed.
   *
   * Above level 0, propagation then spares logic that nothing asks about: a control signal implies
   * no gate's output, and no literal from `horizon` on is implied by one below it. No conflict is
   * missed that way, since an output always implies its inputs.
   */
  freeze(horizon: number): void {
    this.horizon = horizon;
    const { items, length } = this.pairs!;
    const start = this.impliedStart;
    for (let index = 0; index < length; index += 2) {
      start[2 * items[index] + 1]++;
      start[2 * (items[index + 1] ^ 1) + 2]++;
    }
    for (let literal = 1; literal <= 4 * this.variables; literal++)
      start[literal] += start[literal - 1];
    const next = start.slice(0, 4 * this.variables);
    this.implied = new Int32Array(length);
    for (let index = 0; index < length; index += 2) {
      this.implied[next[2 * items[index]]++] = items[index + 1];
      this.implied[next[2 * (items[index + 1] ^ 1) + 1]++] = items[index] ^ 1;
    }
    this.pairs = undefined;
  }

  assign(literal: number, reason: number): void {
    this.value[literal] = 1;
    this.value[literal ^ 1] = -1;
    this.level[literal >> 1] = this.currentLevel;
    this.reason[literal >> 1] = reason;
    this.trail[this.trailSize++] = literal;
  }

  openLevel(): void {
    this.levelStart[this.currentLevel++] = this.trailSize;
  }

  backtrack(level: number): void {
    if (level >= this.currentLevel) return;
    this.shorten(this.levelStart[level]);
    this.currentLevel = level;
  }

  /** Returns a clause that has become false, or 0. */
  propagate(): number {
    const { value, trail, store, watches, implied, impliedStart } = this;
    const limit = this.currentLevel > 0 ? WIDEST : UNLIMITED;
    const horizon = this.currentLevel > 0 ? this.horizon : UNLIMITED;
    while (this.propagated < this.trailSize) {
      const literal = trail[this.propagated++];
      const falsified = literal ^ 1;
      this.work++;
      const lazy = impliedStart[4 * (literal >> 1) + 4] - impliedStart[4 * (literal >> 1)] > limit;
      const last = impliedStart[2 * literal + (lazy ? 1 : 2)];
      for (let index = impliedStart[2 * literal]; index < last; index++) {
        const target = implied[index];
        if (target >= horizon && literal < horizon) break;
        if (value[target] === 0) this.assign(target, ~literal);
        else if (value[target] < 0) return this.pairAsClause(falsified, target);
      }
      let previousLink = -1;
      for (let watch = watches[falsified]; watch !== 0;) {
        const clause = watch >> 1;
        const link = clause + WATCH_LINKS + (watch & 1);
        const next = store[link];
        const other = store[clause + LITERALS + (~watch & 1)];
        const end = clause + LITERALS + store[clause];
        let candidate = value[other] > 0 ? end : clause + LITERALS + 2;
        while (candidate < end && value[store[candidate]] < 0) candidate++;
        if (candidate < end) {
          const replacement = store[candidate];
          store[candidate] = falsified;
          store[clause + LITERALS + (watch & 1)] = replacement;
          if (previousLink < 0) watches[falsified] = next;
          else store[previousLink] = next;
          store[link] = watches[replacement];
          watches[replacement] = watch;
        } else {
          if (value[other] < 0) return clause;
          if (value[other] === 0 && !(lazy && other === store[clause + OUTPUT]))
            this.assign(other, clause);
          previousLink = link;
        }
        watch = next;
      }
    }
    return 0;
  }

  mark(): Mark {
    return { store: this.storeSize, variables: this.variables };
  }

  /**
   * Forgets the clauses and variables added since the mark. What was proved about older variables
   * at level 0 stays, so the clauses must not have constrained those.
   */
  rollBack(mark: Mark): void {
    const { store, watches, trail, value } = this;
    this.backtrack(0);
    const firstLiteral = 2 * mark.variables;
    for (let clause = mark.store; clause < this.storeSize; clause += LITERALS + store[clause]) {
      for (let position = 0; position < 2; position++) {
        const literal = store[clause + LITERALS + position];
        if (literal >= 0 && literal < firstLiteral) this.dropWatches(literal, mark.store);
      }
    }
    let assigned = 0;
    for (let literal = firstLiteral; literal < 2 * this.variables; literal++) {
      watches[literal] = this.owned[literal] = 0;
      if (value[literal] > 0) assigned++;
    }
    if (assigned > 0) {
      let from = this.trailSize;
      while (assigned > 0) if (trail[--from] >= firstLiteral) assigned--;
      const kept = trail.subarray(from, this.trailSize).filter((literal) => literal < firstLiteral);
      trail.set(kept, from);
      this.trailSize = from + kept.length;
      this.propagated = Math.min(this.propagated, from);
      value.fill(0, firstLiteral, 2 * this.variables);
    }
    this.storeSize = mark.store;
    this.variables = mark.variables;
  }

  /** Remembers the present state, at level 0, for `restore`. */
  save(): void {
    const store = this.store.slice(0, this.storeSize);
    this.saved = {
      store,
      watches: this.watches.slice(0, 2 * this.variables),
      trailSize: this.trailSize,
    };
  }

  /** Restores even the order of the watches, so that what follows does not depend on the past. */
  restore(): void {
    const { store, watches, trailSize } = this.saved!;
    this.shorten(trailSize);
    this.store.set(store);
    this.watches.set(watches);
    this.storeSize = store.length;
  }

  private shorten(size: number): void {
    const { value, trail } = this;
    for (let index = size; index < this.trailSize; index++)
      value[trail[index]] = value[trail[index] ^ 1] = 0;
    this.trailSize = this.propagated = size;
  }

  private pairAsClause(first: number, second: number): number {
    this.store[SCRATCH_CLAUSE] = 2;
    this.store[SCRATCH_CLAUSE + LITERALS] = first;
    this.store[SCRATCH_CLAUSE + LITERALS + 1] = second;
    return SCRATCH_CLAUSE;
  }

  /** Unlinks a literal's watches in clauses from `firstClause` on, and marks those as done. */
  private dropWatches(literal: number, firstClause: number): void {
    const { store, watches } = this;
    let previousLink = -1;
    for (let watch = watches[literal]; watch !== 0;) {
      const link = (watch >> 1) + WATCH_LINKS + (watch & 1);
      if (watch >> 1 < firstClause) {
        previousLink = link;
      } else {
        store[(watch >> 1) + LITERALS + (watch & 1)] = -1;
        if (previousLink < 0) watches[literal] = store[link];
        else store[previousLink] = store[link];
      }
      watch = store[link];
    }
  }
}
