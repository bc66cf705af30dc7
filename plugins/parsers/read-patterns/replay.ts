/** Runs another tool's test program on the design, and watches the scan cells. */
import { bitIndex, testModelsOf, type TestModel } from "scanloom/sdk/circuit";
import { ONE, X, ZERO } from "scanloom/sdk/netlist";
import { simulateProgram, type CycleSimulator, type Mismatch } from "scanloom/sdk/simulation";
import type { Architecture, CycleStep, Program, ProgramStep } from "scanloom/sdk/test";
import type { Application } from "./application.js";

/**
 * Where no procedure's name tells, the launch is the cycle before the last pulse, if it pulses too
 * or has other inputs.
 */
function unnamedLaunch({ cycles }: Application): [CycleStep, CycleStep["purpose"]][] {
  const last = cycles.findLastIndex(({ pulses }) => pulses.includes(1));
  const [launch, capture] = [cycles[last - 1], cycles[last]];
  if (!launch || launch === capture || launch.purpose === "setup") return [];
  const isNamed = cycles.slice(0, last).some(({ purpose }) => purpose === "launch");
  const launches =
    launch.pulses.includes(1) || launch.inputs.some((value, pin) => value !== capture.inputs[pin]);
  return isNamed || !launches
    ? []
    : [
        [launch, "launch"],
        [capture, "capture"],
      ];
}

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
    const stateGates = inputs.flatMap((column) =>
      column.kind === "state"
        ? logic.bits[bitIndex(logic, column.instance, column.state)].output
        : [],
    );
    const stateIn = (simulator: CycleSimulator): Uint8Array =>
      Uint8Array.from(stateGates, (gate) =>
        simulator.lanesAt(gate, ZERO) ? ZERO : simulator.lanesAt(gate, ONE) ? ONE : X,
      );
    let open: Application | undefined;
    let shifts = 0;
    /** What comes before the first load only sets the chip up, unless it compares something. */
    let isSettingUp = this.program.steps.some(({ kind }) => kind === "shift");
    const cycles = simulateProgram(logic, this.program, ({ step, expected }, simulator) => {
      isSettingUp &&= step.kind === "cycle" && expected.every((value) => value === X);
      if (step.kind === "cycle") {
        open ??= { state: stateIn(simulator), shifts, cycles: [] };
        open.cycles.push(step);
        const applies = !isSettingUp && step.purpose !== "setup";
        if (applies && this.applications.at(-1) !== open) this.applications.push(open);
      } else if (open) {
        open.unload = step;
      }
      shifts = step.kind === "shift" ? shifts + 1 : 0;
      if (step.kind === "shift" || this.architecture.cells.length === 0) open = undefined;
      for (const value of expected) this.compared += Number(value < X);
    });
    for (const mismatches of cycles) yield mismatches.find((each) => !this.ignore(each));
  }

  /** The program with its patterns numbered as `applications` lists them, and its placeholders masked. */
  renumbered(): Program {
    const applied = new Map(
      this.applications.flatMap(({ cycles }, pattern) =>
        cycles.map((step) => [step as ProgramStep, pattern] as const),
      ),
    );
    const unloaded = new Map(this.applications.map(({ unload }, pattern) => [unload, pattern]));
    const purposes = new Map(
      testModelsOf(this.model).some(({ launch }) => launch !== "none")
        ? this.applications.flatMap(unnamedLaunch)
        : [],
    );
    const steps = this.program.steps.map((step, index, all): ProgramStep => {
      if (step.kind === "cycle") {
        const purpose = applied.has(step) ? (purposes.get(step) ?? step.purpose) : "setup";
        return { ...step, purpose, expected: this.trusted(step), pattern: applied.get(step) };
      }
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
