import type { TestProblem } from "../circuit/faults/problem.js";
import { buildFormula, type Formula } from "./formula.js";
import { Search, type Answer } from "./sat/search.js";

/** One pattern of a circuit, which searches change while the values that are locked stay. */
export class CircuitSolver {
  readonly formula: Formula;
  private readonly search: Search;

  constructor(problem: TestProblem) {
    const { propagator, witness, encoder } = (this.formula = buildFormula(problem));
    this.search = new Search(propagator, witness, encoder.cost);
    propagator.propagate();
    propagator.save();
  }

  /** Begins again from a pattern, with nothing locked. */
  restart(pattern: Uint8Array): void {
    this.formula.propagator.restore();
    this.formula.witness.load(pattern);
  }

  /**
   * Changes the pattern so that the literals of `goal` hold; a failure takes back every change that
   * was not kept. `goal` may add clauses, which last for this search alone.
   */
  solve(goal: () => readonly number[], conflictLimit: number): Answer {
    const { propagator, witness } = this.formula;
    const mark = propagator.mark();
    const answer = this.search.solve(goal(), conflictLimit);
    propagator.rollBack(mark);
    propagator.propagate();
    if (answer !== "satisfied") witness.revert();
    return answer;
  }

  /** Keeps the pattern, and makes literals that hold in it hold after every later search. */
  lock(literals: readonly number[]): void {
    const { propagator, witness } = this.formula;
    witness.keep();
    for (const literal of literals)
      if (propagator.value[literal] === 0) propagator.assign(literal, 0);
    propagator.propagate();
  }
}
