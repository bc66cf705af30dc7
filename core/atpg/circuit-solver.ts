import type { TestProblem } from "../circuit/faults/problem.js";
import { ANSWERS, asCount, SearchKernel, type Answer } from "./search-kernel.js";

/** One pattern of a circuit, which searches change while the values that are locked stay. */
export class CircuitSolver {
  /** `is[2 * gate + value]` is the literal that says that the gate surely has that value. */
  readonly is: Int32Array;
  private readonly kernel: SearchKernel;

  constructor(problem: TestProblem) {
    const kernel = (this.kernel = new SearchKernel(problem));
    this.is = new Int32Array(kernel.read(kernel.calls.literalOf.value, 8 * problem.circuit.size));
  }

  /** Begins again from a pattern, with nothing locked. */
  restart(pattern: Uint8Array): void {
    this.kernel.calls.restart(this.kernel.putPattern(pattern));
  }

  /** Changes the pattern so that the literals hold. A failure takes back every change that was not kept. */
  solve(literals: Iterable<number>, conflictLimit: number): Answer {
    return ANSWERS[this.given(literals).solveGiven(asCount(conflictLimit))];
  }

  /** For the next search alone: a literal that asks for all of these. */
  allOf(literals: Iterable<number>): number {
    return this.given(literals).allOfGiven();
  }

  /** For the next search alone: a literal that asks for one of these. */
  anyOf(literals: Iterable<number>): number {
    return this.given(literals).anyOfGiven();
  }

  /** Keeps the pattern, and makes literals that hold in it hold after every later search. */
  lock(literals: Iterable<number>): void {
    this.given(literals).lockGiven();
  }

  /** Takes back every change since the last lock. */
  revert(): void {
    this.kernel.calls.revert();
  }

  /** Whether a literal of `is` holds in the pattern as it stands. */
  holds(literal: number): boolean {
    return this.kernel.calls.isHeld(literal) === 1;
  }

  /** Whether what is locked plainly contradicts a literal. */
  isRuledOut(literal: number): boolean {
    return this.kernel.calls.isRuledOut(literal) === 1;
  }

  /** Tells the literals of `is` whose gates' values suffice to make these ones hold, down to the inputs. */
  support(literals: Iterable<number>): (literal: number) => boolean {
    const { kernel } = this;
    const address = this.given(literals).supportOfGiven();
    const needed = new Uint8Array(kernel.read(address, kernel.calls.witnessSize.value));
    return (literal) => needed[literal >> 1] === 1;
  }

  pattern(): Uint8Array {
    return this.kernel.pattern();
  }

  private given(literals: Iterable<number>): SearchKernel["calls"] {
    const { calls } = this.kernel;
    for (const literal of literals) calls.give(literal);
    return calls;
  }
}
