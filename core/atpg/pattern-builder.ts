import { targetCount, type TestProblem } from "../circuit/faults/problem.js";
import { ANSWERS, asCount, SearchKernel, type Answer } from "./search-kernel.js";

export interface PackingLimits {
  /** Conflicts allowed for each fault after the first. */
  readonly conflicts: number;
  /** The pattern is finished once this much work has gone into searches that failed. */
  readonly wastedWork: number;
}

/**
 * Packs faults into one pattern. A fault that is added is locked by fault-free values that suffice
 * to detect it, not by input values, so later faults can still change how those are justified.
 */
export class PatternBuilder {
  private readonly kernel: SearchKernel;
  /** By target: an estimate of the effort to excite it and carry it to an output. */
  readonly difficulties: Float32Array;

  /** `checkTime` is called now and then during a long search, and may break it off for good by throwing. */
  constructor(
    private readonly problem: TestProblem,
    checkTime?: () => void,
  ) {
    const kernel = (this.kernel = new SearchKernel(problem, checkTime));
    const address = kernel.room(targetCount(problem));
    kernel.calls.estimateDifficulties(address);
    this.difficulties = new Float32Array(kernel.read(address, 4 * targetCount(problem)));
  }

  /**
   * Begins again from `pattern`, made legal, with nothing locked but the inputs marked in `fixed`.
   * False if nothing is legal.
   */
  start(pattern: Uint8Array, fixed?: Uint8Array): boolean {
    const { kernel } = this;
    return kernel.calls.start(kernel.putPattern(pattern), fixed ? kernel.putMarks(fixed) : 0) === 1;
  }

  pattern(): Uint8Array {
    return this.kernel.pattern();
  }

  /** Locks the target if the pattern detects it as it stands. */
  lock(target: number): boolean {
    return this.kernel.calls.lock(target) === 1;
  }

  /** The complete search: "impossible" means that no pattern with what is locked detects it. */
  findExactly(target: number, conflictLimit: number): Answer {
    return ANSWERS[this.kernel.calls.findExactly(target, asCount(conflictLimit))];
  }

  /** Tries the quick search before the complete one, and returns the verdict. A test is kept, but not locked. */
  findAlone(target: number, conflictLimit: number): number {
    return this.kernel.calls.findAlone(target, asCount(conflictLimit));
  }

  /** Locks `kept`, and adds as many candidates as will fit, in order. One that needs a miter is given as `~target`. */
  pack(kept: Int32Array, candidates: Int32Array, { conflicts, wastedWork }: PackingLimits): void {
    const [address, count] = [
      this.kernel.putList(kept, candidates),
      kept.length + candidates.length,
    ];
    this.kernel.calls.pack(address, kept.length, count, asCount(conflicts), asCount(wastedWork));
  }

  /** Those of the targets that the pattern detects, in their order. */
  detected(targets: Int32Array): Int32Array {
    const { kernel } = this;
    const address = kernel.putList(targets);
    const count = kernel.calls.keepDetected(address, targets.length);
    return new Int32Array(kernel.read(address, 4 * count));
  }

  /** 1 for each input of a legal pattern that its detection of these targets rests on. */
  neededInputs(pattern: Uint8Array, targets: Int32Array): Uint8Array {
    const { kernel } = this;
    this.start(pattern);
    const address = kernel.calls.neededFor(kernel.putList(targets), targets.length);
    return new Uint8Array(kernel.read(address + 1, this.problem.inputs.length));
  }

  /**
   * Begins a cube, in which each fault is held by inputs alone. Like `propose`, it returns the inputs that are
   * needed, here for a legal pattern.
   */
  startCube(pattern: Uint8Array): Int32Array | undefined {
    return this.proposal(this.kernel.calls.startCube(this.kernel.putPattern(pattern)));
  }

  /**
   * The further inputs that a test for the target needs, each as twice its number plus its value; undefined if none
   * was found that fits the cube. Only a thorough search finds tests that need several paths.
   */
  propose(target: number, conflictLimit: number, isThorough = false): Int32Array | undefined {
    const { calls } = this.kernel;
    return this.proposal(calls.proposeTest(target, asCount(conflictLimit), Number(isThorough)));
  }

  /** Adds the last proposal to the cube. */
  accept(): void {
    this.kernel.calls.acceptProposal();
  }

  /** The work that has gone into proposals for this cube that failed or were not accepted. */
  get wastedWork(): number {
    return this.kernel.calls.wastedWork();
  }

  private proposal(count: number): Int32Array | undefined {
    if (count < 0) return undefined;
    const literals = new Int32Array(this.kernel.read(this.kernel.calls.proposalItems(), 4 * count));
    // The first variable is the constant, and a literal's low bit negates it.
    return literals.map((literal) => (literal - 2) ^ 1);
  }
}
