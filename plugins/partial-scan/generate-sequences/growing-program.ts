import { X } from "scanloom/sdk/netlist";
import type { ProgramSimulator } from "scanloom/sdk/simulation";
import { withQuietInput } from "scanloom/sdk/test";
import type { BegunProgram, ProgramStep } from "scanloom/sdk/test";
import type { Sequence, SequenceSteps } from "./sequence-steps.js";

/** A program that grows by the tests which detect something new. */
export class GrowingProgram {
  readonly steps: ProgramStep[];
  patterns: number;
  /** The simulator after a last unload, which the next load will take the place of. */
  private unloaded: ProgramSimulator;

  constructor(
    private simulator: ProgramSimulator,
    private readonly maker: SequenceSteps,
    private readonly begun?: BegunProgram,
  ) {
    this.steps = simulator.run(begun?.steps ?? maker.chainTest()).steps;
    this.patterns = begun?.patterns ?? 0;
    this.unloaded = this.withUnload(simulator);
  }

  get undetected(): number[] {
    return this.unloaded.undetected();
  }

  /** The instances whose value is still unknown when the program ends. */
  get unknown(): number[] {
    const { logic, bits } = this.unloaded.model;
    return [...this.unloaded.state()].flatMap((value, at) =>
      value === X ? logic.bits[bits[at]].instance : [],
    );
  }

  /** Keeps the test if it detects at least `least` new faults. */
  offer(sequence: Sequence, least = 1): boolean {
    const trial = this.simulator.fork();
    const asked = this.maker.stepsOf(sequence, this.patterns);
    const { steps } = trial.run(withQuietInput(asked, this.begun?.quietInput));
    const unloaded = this.withUnload(trial);
    if (unloaded.remaining > this.unloaded.remaining - least) return false;
    [this.simulator, this.unloaded] = [trial, unloaded];
    for (const step of steps) this.steps.push(step);
    this.patterns++;
    return true;
  }

  finish(): ProgramStep[] {
    // What a begun program leaves in the chains is worth unloading only if it shows a fault.
    const isDone = this.patterns === this.begun?.patterns;
    if (isDone && this.unloaded.remaining === this.simulator.remaining) return this.steps;
    const last = this.patterns > 0 ? this.patterns - 1 : undefined;
    return [...this.steps, ...this.simulator.fork().run(this.maker.unload(last)).steps];
  }

  private withUnload(simulator: ProgramSimulator): ProgramSimulator {
    const copy = simulator.fork();
    copy.run(this.maker.unload());
    return copy;
  }
}
