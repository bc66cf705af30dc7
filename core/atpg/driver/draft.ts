import { X } from "../../model/logic.js";
import { stepLength } from "../../model/program.js";
import type { Program, ProgramStep } from "../../model/program.js";
import { ProgramSimulator } from "../../simulation/sequential/program-simulator.js";
import type { StepMaker } from "./step-maker.js";

/** A program that is being written, with the faults that it has yet to detect. */
export class Draft {
  steps: ProgramStep[] = [];
  /** The patterns applied so far, in the columns of the test model. */
  rows: Uint8Array[] = [];
  cycles = 0;

  constructor(
    readonly maker: StepMaker,
    readonly simulator: ProgramSimulator,
  ) {}

  /** An empty program that follows these targets of the test model. */
  static following(maker: StepMaker, targets: Int32Array): Draft {
    const classes = targets.map((target) => maker.model.targetClass[target]).sort();
    return new Draft(maker, new ProgramSimulator(maker.cycleModel, classes));
  }

  /** A draft that goes on from here, and leaves this one as it is. */
  fork(): Draft {
    const { steps, rows, cycles } = this;
    const copy = new Draft(this.maker, this.simulator.fork());
    return Object.assign(copy, { steps: steps.slice(), rows: rows.slice(), cycles });
  }

  /** Returns the classes of the faults that the steps detect. */
  append(steps: readonly ProgramStep[], row?: Uint8Array): number[] {
    const answered = this.simulator.run(steps);
    for (const step of answered.steps) {
      this.steps.push(step);
      this.cycles += stepLength(step);
    }
    if (row) this.rows.push(row);
    return answered.detections.map(({ faultClass }) => faultClass);
  }

  /** The fault-free state, in the columns of a pattern; the other columns are X. */
  contents(): Uint8Array {
    const state = this.simulator.state();
    return Uint8Array.from(this.maker.placeOf, (place) => (place < 0 ? X : state[place]));
  }

  program(): Program {
    return { ...this.maker.pins.header, steps: this.steps };
  }
}
