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
}
