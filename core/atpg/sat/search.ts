import { IntList } from "../../math/int-list.js";
import { ActivityHeap } from "./activity.js";
import { ConflictAnalyser } from "./conflict.js";
import { LITERALS, OWNER_LINK, type Propagator } from "./propagator.js";
import type { Witness } from "./witness.js";

export type Answer = "satisfied" | "impossible" | "undecided";

/** After this many conflicts the search follows activity before structure. */
const STRUCTURAL_CONFLICTS = 20;
const RESTART_CONFLICTS = 100;

/**
 * A clause-learning search that decides as a test generator does: it only justifies what has been
 * required. It repairs the witness instead of building an assignment from nothing, so a value that
 * the witness already has needs no justification until a change breaks it. The cost of a search is
 * then in proportion to what it changes, however much was required before.
 */
export class Search {
  private readonly activity: ActivityHeap;
  private readonly analyser: ConflictAnalyser;
  private readonly savedSign: Uint8Array;
  /** Assigned variables that the witness has come to disagree with. */
  private readonly disputed = new IntList();
  private readonly inputsToFlip = new IntList();
  /** How far the trail is justified for auxiliary and for circuit variables, and `disputed`. */
  private auxiliaryDone = 0;
  private circuitDone = 0;
  private disputedDone = 0;
  /** The three positions above, as they stood when each level was opened. */
  private readonly checkpoints: number[] = [];

  constructor(
    private readonly propagator: Propagator,
    private readonly witness: Witness,
    private readonly cost: Float32Array,
  ) {
    this.activity = new ActivityHeap(propagator.capacity);
    this.analyser = new ConflictAnalyser(propagator, this.activity);
    this.savedSign = new Uint8Array(propagator.capacity);
  }

  /**
   * Changes the witness to satisfy the assumptions as well as level 0, which it satisfies already.
   * The caller keeps or reverts the changes, and rolls the propagator back.
   */
  solve(assumptions: readonly number[], conflictLimit: number): Answer {
    const { propagator } = this;
    this.auxiliaryDone = this.circuitDone = propagator.trailSize;
    this.disputedDone = this.disputed.length = this.inputsToFlip.length = 0;
    this.activity.clear();
    let conflicts = 0;
    let restartAt = STRUCTURAL_CONFLICTS;
    for (;;) {
      const conflict = propagator.propagate();
      if (conflict !== 0) {
        if (propagator.currentLevel === 0) return "impossible";
        if (++conflicts > conflictLimit) return "undecided";
        this.learn(this.analyser.analyse(conflict));
        continue;
      }
      if (conflicts >= restartAt) {
        restartAt = conflicts + RESTART_CONFLICTS + (conflicts >> 3);
        this.backtrack(assumptions.length);
      }
      let decision =
        propagator.currentLevel < assumptions.length ? assumptions[propagator.currentLevel] : -1;
      if (decision >= 0 && propagator.value[decision] < 0) return "impossible";
      if (decision < 0 && conflicts >= STRUCTURAL_CONFLICTS) decision = this.mostActive();
      while (decision < 0) {
        decision = this.nextJustification();
        if (decision < 0 && !this.updateWitness()) return "satisfied";
      }
      const checkpoint = 3 * propagator.currentLevel;
      this.checkpoints[checkpoint] = this.auxiliaryDone;
      this.checkpoints[checkpoint + 1] = this.circuitDone;
      this.checkpoints[checkpoint + 2] = this.disputedDone;
      propagator.openLevel();
      if (propagator.value[decision] === 0) propagator.assign(decision, 0);
    }
  }

  private learn(clause: number[]): void {
    const { propagator } = this;
    this.backtrack(clause.length > 1 ? propagator.level[clause[1] >> 1] : 0);
    propagator.assign(clause[0], clause.length > 1 ? propagator.addClause(clause) : 0);
  }

  private backtrack(level: number): void {
    const { propagator } = this;
    if (level >= propagator.currentLevel) return;
    for (let index = propagator.levelStart[level]; index < propagator.trailSize; index++) {
      const literal = propagator.trail[index];
      this.savedSign[literal >> 1] = literal & 1;
      this.activity.release(literal >> 1);
    }
    propagator.backtrack(level);
    this.auxiliaryDone = this.checkpoints[3 * level];
    this.circuitDone = this.checkpoints[3 * level + 1];
    this.disputedDone = this.checkpoints[3 * level + 2];
  }

  private mostActive(): number {
    for (let variable = this.activity.take(); variable >= 0; variable = this.activity.take()) {
      if (this.propagator.value[2 * variable] === 0) return 2 * variable + this.savedSign[variable];
    }
    return -1;
  }

  /** Auxiliary variables go first: they choose the path, whose needs then prune all the rest. */
  private nextJustification(): number {
    const { trail, trailSize, value } = this.propagator;
    const { holds, size } = this.witness;
    for (; this.auxiliaryDone < trailSize; this.auxiliaryDone++) {
      const literal = trail[this.auxiliaryDone];
      const decision = literal >= 2 * size ? this.justify(literal) : -1;
      if (decision >= 0) return decision;
    }
    for (; this.circuitDone < trailSize; this.circuitDone++) {
      const literal = trail[this.circuitDone];
      const decision = literal < 2 * size && !holds[literal] ? this.justify(literal) : -1;
      if (decision >= 0) return decision;
    }
    for (; this.disputedDone < this.disputed.length; this.disputedDone++) {
      const literal = this.disputed.items[this.disputedDone];
      const decision = value[literal] > 0 && !holds[literal] ? this.justify(literal) : -1;
      if (decision >= 0) return decision;
    }
    return -1;
  }

  /** The cheapest open literal of a clause that `literal` owns and that is not yet true, or -1. */
  private justify(literal: number): number {
    const { store, value, owned } = this.propagator;
    const { holds, size } = this.witness;
    if (literal < 2 * size && this.witness.isInput(literal >> 1)) this.inputsToFlip.push(literal);
    for (let clause = owned[literal]; clause !== 0; clause = store[clause + OWNER_LINK]) {
      let best = -1;
      let bestCost = Infinity;
      const end = clause + LITERALS + store[clause];
      let index = clause + LITERALS;
      for (; index < end && value[store[index]] <= 0; index++) {
        const choice = store[index];
        const cost = choice < 2 * size && holds[choice] ? 0 : this.cost[choice];
        if (value[choice] === 0 && (best < 0 || cost < bestCost)) {
          best = choice;
          bestCost = cost;
        }
      }
      if (index === end) return best;
    }
    return -1;
  }

  /** Gives the witness the inputs decided so far. False if it had them all. */
  private updateWitness(): boolean {
    const { witness, inputsToFlip } = this;
    const { value } = this.propagator;
    const before = witness.changes.length;
    for (let index = 0; index < inputsToFlip.length; index++) {
      const literal = inputsToFlip.items[index];
      if (value[literal] > 0 && !witness.holds[literal]) witness.flip(literal >> 1);
    }
    inputsToFlip.length = 0;
    witness.settle();
    for (let index = before; index < witness.changes.length; index++) {
      const variable = witness.changes.items[index];
      const lost = 2 * variable + witness.holds[2 * variable];
      if (value[lost] > 0) this.disputed.push(lost);
    }
    return witness.changes.length > before;
  }
}
