/** What only a tester can check: the comparator, the ports, and the paths of normal operation. */
import type { CycleModel } from "scanloom/sdk/circuit";
import type { Random } from "scanloom/sdk/math";
import { X, type Bit } from "scanloom/sdk/netlist";
import type { ProgressReporter } from "scanloom/sdk/plugin";
import { ProgramSimulator } from "scanloom/sdk/simulation";
import type { CycleStep, Mode, ScriptRow } from "scanloom/sdk/test";
import { compareClockOf, type SelfTest } from "../model/self-test.js";

type Levels = ScriptRow["inputs"];

/** The most clocks of a segment in which the tester looks at the comparator. */
const WATCHED_CLOCKS = 128;
/** In normal operation, a reset is active in one clock of so many. */
const CLOCKS_PER_RESET = 32;
const CLOCKS_PER_RUN = 4096;

/** Writes a script, with the expected values that the fault-free design surely gives. */
export class TopUp {
  readonly script: ScriptRow[] = [];
  private readonly simulator: ProgramSimulator;
  private readonly dataInputs: readonly string[];
  private readonly testClock: readonly string[];
  private readonly testLevel: Bit;

  constructor(
    private readonly model: CycleModel,
    private readonly selfTest: SelfTest,
    { held, script }: Mode,
    private readonly random: Random,
    private readonly progress: ProgressReporter,
  ) {
    const { header, protocol, outputIndex } = model.pins;
    const { testMode, start } = selfTest.ports;
    const reserved = [protocol.constants, protocol.resets, outputIndex, new Set([testMode, start])];
    this.dataInputs = header.inputs.filter((port) => !reserved.some((ports) => ports.has(port)));
    this.simulator = new ProgramSimulator(model);
    this.testClock = script!.at(-1)!.pulses;
    this.testLevel = held[testMode];
  }

  /**
   * Runs the self-test, and leaves test mode between its clocks to see the comparator's results. The
   * clock before the last comparison comes outside test mode, and so compares too early. Returns
   * whether `pass` then surely falls.
   */
  async checkComparator(): Promise<boolean> {
    const { plan, ports } = this.selfTest;
    const [waiting, testing] = [this.controls(true, 0), this.controls(true, 1)];
    const looking = this.controls(false, 1);
    this.apply(waiting, []);
    this.apply(waiting, this.testClock);
    let clock = 0;
    for (const segment of new Set(plan.groups.map(({ lastSegment }) => lastSegment))) {
      const early = compareClockOf(plan, segment) - 1;
      const watched = Math.max(early - WATCHED_CLOCKS, plan.segments[segment].start + 1);
      while (clock < watched) {
        const repeat = Math.min(CLOCKS_PER_RUN, watched - clock);
        const row = this.rowOf(testing, this.testClock, repeat);
        this.simulator.run([this.model.pins.scripted(row)]);
        this.script.push(row);
        await this.progress((clock += repeat), early, "clocks");
      }
      for (; clock < early; clock++) {
        this.apply(looking, []);
        this.apply(testing, this.testClock);
      }
    }
    this.apply(looking, this.testClock);
    // The verdict has to last, until `start` falls.
    const verdicts = [testing, testing, waiting, testing].map(
      (inputs) => this.apply(inputs, this.testClock)[ports.pass],
    );
    return verdicts[0] === 0;
  }

  /** Normal operation with random inputs. Clocks pulse one at a time, since their skew is unknown. */
  async operate(clocks: number): Promise<void> {
    const { random } = this;
    const { resets, clocks: ports } = this.model.pins.protocol;
    // From an unknown state, the resets come first.
    const resetsFirst = this.script.length === 0;
    this.apply(this.controls(false, 0), []);
    for (let clock = 0; clock < clocks; clock++) {
      const isOpening = resetsFirst && clock < ports.length;
      const active = [...resets]
        .filter(() => isOpening || random.below(CLOCKS_PER_RESET) === 0)
        .map(([port, inactive]) => [port, inactive ^ 1]);
      const start = isOpening ? 0 : (random.below(2) as Bit);
      const { port } = ports[isOpening ? clock : random.below(ports.length)];
      const controls = { ...Object.fromEntries(active), ...this.controls(false, start) };
      this.apply({ ...this.randomData(), ...controls }, [port]);
      await this.progress(clock + 1, clocks, "clocks of normal operation");
    }
  }

  private controls(inTestMode: boolean, start: Bit): Levels {
    const { ports } = this.selfTest;
    const level = inTestMode ? this.testLevel : ((this.testLevel ^ 1) as Bit);
    return { [ports.testMode]: level, [ports.start]: start };
  }

  /** The inputs that it does not name rest at 0. */
  private randomData(): Levels {
    const bits = this.random.bits(this.dataInputs.length);
    return Object.fromEntries(this.dataInputs.flatMap((port, at) => (bits[at] ? [[port, 1]] : [])));
  }

  private rowOf(inputs: Levels, pulses: readonly string[], repeat = 1): ScriptRow {
    const purpose = this.script.length > 0 ? "capture" : "setup";
    return { purpose, repeat, inputs, pulses, expected: {} };
  }

  /** Adds one cycle that compares every known output, and returns those. */
  private apply(inputs: Levels, pulses: readonly string[]): Levels {
    const { pins } = this.model;
    const row = this.rowOf(inputs, pulses);
    const step = pins.scripted(row);
    const asking = { ...step, expected: pins.askingOutputs(step.inputs) };
    const [answered] = this.simulator.run([asking]).steps as CycleStep[];
    const known = pins.header.outputs
      .map((port, at) => [port, answered.expected[at]] as const)
      .filter(([, value]) => value !== X);
    const expected = Object.fromEntries(known) as Levels;
    this.script.push({ ...row, expected });
    return expected;
  }
}
