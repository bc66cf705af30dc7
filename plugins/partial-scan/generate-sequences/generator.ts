import {
  confirmingSteps,
  Draft,
  firstDetections,
  generateTests,
  hookFillers,
  inTurn,
  JobPool,
  NO_TEST,
  type Effort,
} from "scanloom/sdk/atpg";
import { allTargets, type CycleModel } from "scanloom/sdk/circuit";
import type { Random } from "scanloom/sdk/math";
import type { StepContext } from "scanloom/sdk/plugin";
import { ProgramSimulator } from "scanloom/sdk/simulation";
import { withQuietInput, type BegunProgram } from "scanloom/sdk/test";
import { unrollFrames, type TestShape } from "../frames/time-frames.js";
import type { Sequence, SequenceSteps } from "./sequence-steps.js";

/** A fault on the shift path can spoil its own load, so a pass that falls short is tried again. */
const MAXIMUM_REPEATS = 4;

export type Context = StepContext<"netlist" | "architecture" | "partialScan">;

/** Grows a program by the tests which detect something new. */
export class SequenceGenerator {
  readonly begun?: BegunProgram;
  /** By class: the pattern that detects it, where that is known to hold from an unknown state. */
  readonly patternOf = new Map<number, number>();
  private draft: Draft;
  /** The draft after a last unload, which the next load will take the place of. */
  unloaded: Draft;

  constructor(
    private readonly model: CycleModel,
    private readonly maker: SequenceSteps,
    private readonly faults: readonly number[],
    private readonly random: Random,
    private readonly context: Context,
  ) {
    this.begun = context.find("begunProgram");
    this.draft = this.unloaded = new Draft(new ProgramSimulator(model));
  }

  /** Starts the program, with these steps or with the chain test. */
  begin(
    steps = this.begun?.steps ?? this.maker.chainTest(),
    patterns = this.begun?.patterns ?? 0,
  ): void {
    const open = this.faults.filter((fault) => !this.patternOf.has(fault));
    this.draft = new Draft(new ProgramSimulator(this.model, open)).append(steps);
    this.draft.patterns = patterns;
    this.unloaded = this.withUnload(this.draft);
  }

  /**
   * Starts the program with a compact set for all faults. Each of its tests is needed, so none is
   * tried first, and a fault is simulated only on its own test. Returns as `search` does.
   */
  async beginWithSet(shape: TestShape, effort: Effort): Promise<Set<number>> {
    const { maker, model, faults } = this;
    const { sequences, impossible, testOf } = await this.testsFor(shape, effort, faults);
    const draft = new Draft(new ProgramSimulator(model));
    draft.append([
      ...maker.chainTest(),
      ...sequences.flatMap((each, at) => maker.stepsOf(each, at)),
    ]);
    const { steps } = draft.program();
    const claimed = (fault: number): number => testOf.get(fault) ?? -1;
    const found = await confirmingSteps(model, steps, faults, claimed, this.context.progress);
    for (const fault of faults) if (found[fault] >= 0) this.patternOf.set(fault, claimed(fault));
    this.begin(steps, sequences.length);
    const unconfirmed = this.undetected.filter((fault) => testOf.has(fault));
    for (const fault of await this.search(shape, effort, unconfirmed)) impossible.add(fault);
    return impossible;
  }

  get undetected(): number[] {
    return this.unloaded.simulator.undetected();
  }

  /** What a begun program leaves in the chains is worth unloading only if it shows a fault. */
  finished(): Draft {
    const { draft, unloaded } = this;
    const isDone = draft.patterns === this.begun?.patterns;
    return isDone && unloaded.simulator.remaining === draft.simulator.remaining ? draft : unloaded;
  }

  /** Keeps the test if it detects at least `least` new faults. */
  private offer(sequence: Sequence, least = 1): boolean {
    const steps = this.maker.stepsOf(sequence, this.draft.patterns);
    const longer = this.draft.fork().append(withQuietInput(steps, this.begun?.quietInput));
    longer.patterns++;
    const unloaded = this.withUnload(longer);
    if (unloaded.simulator.remaining > this.unloaded.simulator.remaining - least) return false;
    [this.draft, this.unloaded] = [longer, unloaded];
    return true;
  }

  private withUnload(draft: Draft): Draft {
    return draft.fork().append(this.maker.unload(draft.patterns));
  }

  /** Offers random tests until `patience` in a row are turned down. */
  async tryRandom(shapes: readonly TestShape[], least: number, patience: number): Promise<void> {
    for (let tried = 0, failed = 0; failed < patience * shapes.length; tried++) {
      failed = this.offer({ shape: shapes[tried % shapes.length] }, least) ? 0 : failed + 1;
      await this.context.progress(failed, patience * shapes.length, "random tests without gain");
    }
  }

  /** Offers tests of one shape for the undetected faults. Returns those that provably have none. */
  async search(shape: TestShape, effort: Effort, faults = this.undetected): Promise<Set<number>> {
    const without = new Set<number>();
    let left = faults;
    for (let repeat = 0; repeat < MAXIMUM_REPEATS && left.length > 0; repeat++) {
      const { sequences, impossible, testOf } = await this.testsFor(shape, effort, left);
      for (const [done, sequence] of sequences.entries()) {
        this.offer(sequence);
        await this.context.progress(done, sequences.length, "tests simulated");
      }
      for (const fault of impossible) without.add(fault);
      left = this.undetected.filter((fault) => testOf.has(fault));
    }
    return without;
  }

  /** `testOf` has the first test of each fault that has one in the time frames. */
  private async testsFor(
    shape: TestShape,
    effort: Effort,
    faults: readonly number[],
  ): Promise<{ sequences: Sequence[]; impossible: Set<number>; testOf: Map<number, number> }> {
    const { hooks, progress } = this.context;
    const { problem, targetClass, columns, inexact } = unrollFrames(this.model, shape, faults);
    const fill = inTurn(hookFillers(hooks.fillPattern, this.maker.patternColumns(columns)));
    return JobPool.use(problem, 1, async (pool) => {
      const run = { pool, effort, random: this.random, progress, fill };
      const { patterns, verdicts } = await generateTests(run);
      const first = await firstDetections(pool, patterns, allTargets(problem), progress);
      const impossible = new Set(faults.filter((fault) => !inexact.has(fault)));
      const testOf = new Map<number, number>();
      targetClass.forEach((fault, target) => {
        if (verdicts[target] !== NO_TEST) impossible.delete(fault);
        if (first[target] >= 0) testOf.set(fault, first[target]);
      });
      return {
        sequences: patterns.map((values) => ({ shape, columns, values })),
        impossible,
        testOf,
      };
    });
  }
}
