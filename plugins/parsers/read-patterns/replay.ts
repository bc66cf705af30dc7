/** Runs another tool's test program on the design, and watches the scan cells. */
import { bitIndex, type TestModel } from "scanloom/sdk/circuit";
import { ONE, X, ZERO } from "scanloom/sdk/netlist";
import { CycleSimulator, type Mismatch } from "scanloom/sdk/simulation";
import { expandProgram } from "scanloom/sdk/test";
import type { Architecture, CycleStep, Program, ProgramStep } from "scanloom/sdk/test";
import type { Application } from "./application.js";

export class ProgramReplay {
  readonly applications: Application[] = [];
  compared = 0;
  ignored = 0;
  /** What each cycle expects once its ignored values are masked. */
  private readonly masked = new Map<ProgramStep, Uint8Array>();

  constructor(
    private readonly model: TestModel,
    private readonly architecture: Architecture,
    private readonly program: Program,
  ) {}

  /** Yields after each cycle, with a response that is wrong if it has one. */
  *run(): Generator<Mismatch | undefined> {
    const { logic, inputs } = this.model;
    const simulator = new CycleSimulator(logic, this.program);
    const stateGates = inputs.map((column) =>
      column.kind === "state"
        ? logic.bits[bitIndex(logic, column.instance, column.state)].output
        : -1,
    );
    const valueOf = (gate: number): number =>
      gate < 0 || simulator.lanesAt(gate, ZERO) ? ZERO : simulator.lanesAt(gate, ONE) ? ONE : X;
    let open: Application | undefined;
    let cycle = 0;
    for (const expanded of expandProgram(this.program)) {
      const { step } = expanded;
      if (step.kind === "cycle") {
        open ??= { state: Uint8Array.from(stateGates, valueOf), cycles: [] };
        open.cycles.push(step);
        const applies = step.purpose !== "setup" && this.applications.at(-1) !== open;
        if (applies) this.applications.push(open);
      } else if (open) {
        open.unload = step;
      }
      if (step.kind === "shift" || this.architecture.cells.length === 0) open = undefined;
      simulator.apply(expanded);
      const wrong = [...simulator.mismatches(expanded, cycle++)].find((each) => !this.ignore(each));
      this.compared += expanded.expected.reduce((count, value) => count + Number(value < X), 0);
      simulator.pulse(expanded);
      yield wrong;
    }
  }

  /** The program with its patterns numbered as `applications` lists them, and its placeholders masked. */
  renumbered(): Program {
    const applied = new Map(
      this.applications.flatMap(({ cycles }, pattern) =>
        cycles.map((step) => [step as ProgramStep, pattern] as const),
      ),
    );
    const unloaded = new Map(this.applications.map(({ unload }, pattern) => [unload, pattern]));
    const steps = this.program.steps.map((step, index, all): ProgramStep => {
      if (step.kind === "cycle")
        return { ...step, expected: this.trusted(step), pattern: applied.get(step) };
      const following = all
        .slice(index + 1, index + 4)
        .find((next) => next.kind === "shift" || applied.has(next));
      return {
        ...step,
        unloadedPattern: unloaded.get(step),
        loadedPattern: following && applied.get(following),
      };
    });
    return { ...this.program, steps };
  }

  trusted(step: CycleStep): Uint8Array {
    return this.masked.get(step) ?? step.expected;
  }

  /** Some writers put a fixed placeholder on the scan outputs in every capture cycle. */
  private ignore({ step, output }: Mismatch): boolean {
    const isScanOut = this.architecture.outputs.some(
      ({ port }) => port === this.program.outputs[output],
    );
    if (step.kind === "shift" || !isScanOut) return false;
    if (!this.masked.has(step)) this.masked.set(step, step.expected.slice());
    this.masked.get(step)![output] = X;
    this.ignored++;
    return true;
  }
}
