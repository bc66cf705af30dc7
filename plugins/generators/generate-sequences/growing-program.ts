import type { ProgramSimulator } from "../../../core/compute/sequential/program-simulator.js";
import type { ProgramStep } from "../../../core/model/program.js";
import type { Sequence, SequenceSteps } from "./sequence-steps.js";

/** A program that grows by the tests which detect something new. */
export class GrowingProgram {
  readonly steps: ProgramStep[] = [];
  patterns = 0;
  /** The simulator after a last unload, which the next load will take the place of. */
  private unloaded: ProgramSimulator;

  constructor(
    private simulator: ProgramSimulator,
    private readonly maker: SequenceSteps,
  ) {
    this.steps.push(...simulator.run(maker.chainTest()).steps);
    this.unloaded = this.withUnload(simulator);
  }

  get undetected(): number[] {
    return this.unloaded.undetected();
  }

  /** Keeps the test if it detects at least `least` new faults. */
  offer(sequence: Sequence, least = 1): boolean {
    const trial = this.simulator.fork();
    const { steps } = trial.run(this.maker.stepsOf(sequence, this.patterns));
    const unloaded = this.withUnload(trial);
    if (unloaded.remaining > this.unloaded.remaining - least) return false;
    [this.simulator, this.unloaded] = [trial, unloaded];
    for (const step of steps) this.steps.push(step);
    this.patterns++;
    return true;
  }

  finish(): ProgramStep[] {
    const last = this.patterns > 0 ? this.patterns - 1 : undefined;
    return [...this.steps, ...this.simulator.fork().run(this.maker.unload(last)).steps];
  }

  private withUnload(simulator: ProgramSimulator): ProgramSimulator {
    const copy = simulator.fork();
    copy.run(this.maker.unload());
    return copy;
  }
}
