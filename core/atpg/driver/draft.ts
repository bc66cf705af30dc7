import type { Pattern } from "../../model/patterns.js";
import { stepLength, type Program, type ProgramStep } from "../../model/program.js";
import type { ProgramSimulator } from "../../simulation/sequential/program-simulator.js";

/** Steps that were appended together. Drafts share the links that they have in common. */
interface Link {
  readonly before?: Link;
  readonly steps: readonly ProgramStep[];
  readonly test?: Test;
}

type Test = Pick<Pattern, "inputs" | "mode" | "code">;

/** A program that is being written, with the faults that it has yet to detect. */
export class Draft {
  cycles = 0;
  /** The number of tests applied so far, which is the number of the next. */
  patterns = 0;
  private last?: Link;

  constructor(readonly simulator: ProgramSimulator) {}

  /** A draft that goes on from here, and leaves this one as it is. It is cheap. */
  fork(): Draft {
    const { cycles, patterns, last } = this;
    return Object.assign(new Draft(this.simulator.fork()), { cycles, patterns, last });
  }

  /** Simulates the steps and answers what they ask. `test` is the pattern that they apply, if any. */
  append(asking: readonly ProgramStep[], test?: Test): this {
    const { steps } = this.simulator.run(asking);
    this.last = { before: this.last, steps, test };
    for (const step of steps) this.cycles += stepLength(step);
    if (test) this.patterns++;
    return this;
  }

  tests(): Test[] {
    return this.links().flatMap(({ test }) => test ?? []);
  }

  program(): Program {
    return {
      ...this.simulator.model.pins.header,
      steps: this.links().flatMap(({ steps }) => steps),
    };
  }

  private links(): Link[] {
    const links: Link[] = [];
    for (let link = this.last; link; link = link.before) links.push(link);
    return links.reverse();
  }
}
