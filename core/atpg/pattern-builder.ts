import { fanoutOf, XOR } from "../circuit/circuit.js";
import { structureOf, targetEdge, targetSource } from "../circuit/faults/problem.js";
import type { TestProblem } from "../circuit/faults/problem.js";
import { CircuitSolver } from "./circuit-solver.js";
import { FaultProbe } from "./fault-probe.js";
import { sideLiterals, type Formula } from "./formula.js";
import { Miter } from "./miter.js";
import type { Answer } from "./sat/search.js";

/** How often a test that fails its check is retried with more of the faulty circuit modelled. */
const REFINEMENTS = 3;
/** The sizes of the miters tried in turn. Most redundancy is local, and a small one proves it. */
const MITER_GATES = [30, 300, Infinity];
/** How many gates behind a fault are looked at for a plain contradiction. */
const NEAR_GATES = 8;

/**
 * Packs faults into one pattern. A fault that is added is locked by fault-free values that suffice
 * to detect it, not by input values, so later faults can still change how those are justified.
 */
export class PatternBuilder {
  private readonly solver: CircuitSolver;
  private readonly formula: Formula;
  private readonly probe: FaultProbe;
  private readonly miter: Miter;
  private readonly windowMarks: Int32Array;
  private windowStamp = 0;
  /** By target: the literal for a sensitised path from its line. */
  private readonly path: Int32Array;
  private readonly excited: Int32Array;

  constructor(private readonly problem: TestProblem) {
    this.solver = new CircuitSolver(problem);
    const formula = (this.formula = this.solver.formula);
    this.probe = new FaultProbe(problem, formula);
    this.miter = new Miter(problem, formula);
    this.windowMarks = new Int32Array(problem.circuit.size);
    this.path = problem.targets.gate.map((gate, target) => {
      const edge = targetEdge(problem, target);
      return edge < 0 ? formula.gatePath[gate] : formula.edgePath[edge];
    });
    this.excited = this.path.map(
      (_, target) =>
        formula.is[2 * targetSource(problem, target) + (problem.targets.stuck[target] ^ 1)],
    );
  }

  /** A count of steps so far, for budgets that do not depend on the machine. */
  get work(): number {
    return this.formula.propagator.work + this.formula.witness.work + this.probe.work;
  }

  /** The part of `work` that went into simulating single faults. */
  get lockingWork(): number {
    return this.probe.work;
  }

  /** By target: an estimate of the effort to excite it and carry it to an output. */
  difficulties(): Float32Array {
    const { cost } = this.formula.encoder;
    return new Float32Array(this.path.length).map((_, target) =>
      Math.min(1e30, cost[this.path[target]] + cost[this.excited[target]]),
    );
  }

  /**
   * Begins again from `pattern`, made legal, with nothing locked but the inputs marked in `fixed`.
   * False if nothing is legal.
   */
  start(pattern: Uint8Array, fixed?: Uint8Array): boolean {
    const { is } = this.formula;
    this.solver.restart(pattern);
    if (fixed) {
      const values = Array.from(this.problem.inputs, (gate, at) => is[2 * gate + pattern[at]]);
      this.solver.lock(values.filter((_, at) => fixed[at]));
    }
    if (this.problem.legal < 0) return true;
    const legal = is[2 * this.problem.legal + 1];
    if (this.solver.solve(() => [legal], Infinity) !== "satisfied") return false;
    this.solver.lock([legal]);
    return true;
  }

  pattern(): Uint8Array {
    return this.formula.witness.pattern(this.problem.inputs.length);
  }

  /** False when what is locked plainly blocks the target, or every single path from it. */
  isPromising(target: number, needsMiter: boolean): boolean {
    const { value } = this.formula.propagator;
    return value[this.excited[target]] >= 0 && (needsMiter || value[this.path[target]] >= 0);
  }

  /**
   * True when a gate soon after the target is closed by the very value that excites it. A search
   * finds that too, but only after carrying the value to all its sinks, which may be very many.
   */
  blocksItself(target: number): boolean {
    const { problem } = this;
    const { onlyEdge } = structureOf(problem);
    const { edgeGate } = fanoutOf(problem.circuit);
    const opposite = this.excited[target] ^ 1;
    let edge = this.firstEdge(target);
    for (let step = 0; step < NEAR_GATES && edge >= 0; step++, edge = onlyEdge[edgeGate[edge]]) {
      if (problem.circuit.kind[edgeGate[edge]] >= XOR) continue;
      if (sideLiterals(problem, this.formula, edge).includes(opposite)) return true;
    }
    return false;
  }

  /** Locks the target if the pattern detects it as it stands. */
  lock(target: number): boolean {
    const output = this.probe.simulate(target);
    if (output >= 0) this.solver.lock(this.probe.sufficientCondition(target, output));
    return output >= 0;
  }

  /**
   * Changes the pattern to detect the target along a sensitised path. This is quick, but a failure
   * proves nothing: some faults need several paths at once.
   */
  findAlongPath(target: number, conflictLimit: number): boolean {
    const excitation = this.probe.excitation(target);
    const window = { marks: this.windowMarks, stamp: ++this.windowStamp };
    for (let round = 0; round <= REFINEMENTS; round++) {
      const goal = (): number[] => [
        ...excitation,
        round === 0 ? this.path[target] : this.miter.encode(target, window),
      ];
      if (this.solver.solve(goal, conflictLimit) !== "satisfied") return false;
      if (this.probe.simulate(target) >= 0) return true;
      for (const gate of this.probe.reached) window.marks[gate] = window.stamp;
      this.formula.witness.revert();
    }
    return false;
  }

  /** The complete search: "impossible" means that no pattern with what is locked detects it. */
  findExactly(target: number, conflictLimit: number): Answer {
    const { propagator, witness } = this.formula;
    for (const gates of MITER_GATES) {
      const goal = (): number[] => {
        const necessary = this.necessaryLiterals(target);
        const blocked = necessary.some((literal) => propagator.value[literal] < 0);
        return blocked ? necessary : [...necessary, this.miter.encode(target, { gates })];
      };
      const answer = this.solver.solve(goal, conflictLimit);
      if (answer !== "satisfied" || this.probe.simulate(target) >= 0) return answer;
      witness.revert();
    }
    throw new Error("A test from the complete search fails its simulation.");
  }

  /** 1 for each input of a legal pattern that its detection of these targets rests on. */
  neededInputs(pattern: Uint8Array, targets: Int32Array): Uint8Array {
    const { witness, is } = this.formula;
    this.start(pattern);
    const literals = [...targets].flatMap((target) =>
      this.probe.sufficientCondition(target, this.probe.simulate(target)),
    );
    if (this.problem.legal >= 0) literals.push(is[2 * this.problem.legal + 1]);
    return witness.support(literals, this.formula.encoder.cost).slice(1, 1 + pattern.length);
  }

  /** Accepts the changes of the last search without locking anything. */
  keep(): void {
    this.formula.witness.keep();
  }

  /** The edge that the target's effect must pass first, or -1 at a stem. */
  private firstEdge(target: number): number {
    const edge = targetEdge(this.problem, target);
    return edge < 0 ? structureOf(this.problem).onlyEdge[this.problem.targets.gate[target]] : edge;
  }

  /** Excitation, and the side inputs on the only way to the stem. */
  private necessaryLiterals(target: number): number[] {
    const { problem } = this;
    const { onlyEdge } = structureOf(problem);
    const { edgeGate } = fanoutOf(problem.circuit);
    const literals = this.probe.excitation(target);
    for (let edge = this.firstEdge(target); edge >= 0; edge = onlyEdge[edgeGate[edge]])
      literals.push(...sideLiterals(problem, this.formula, edge));
    return [...new Set(literals)];
  }
}
