/** What only a tester can check: the comparator, the ports, and the paths of normal operation. */
import type { CycleModel } from "scanloom/sdk/circuit";
import type { Random } from "scanloom/sdk/math";
import { X, type Bit } from "scanloom/sdk/netlist";
import type { ProgressReporter } from "scanloom/sdk/plugin";
import { ProgramSimulator } from "scanloom/sdk/simulation";
import type { CycleStep, Mode, ScriptRow } from "scanloom/sdk/test";
import { compareClockOf, type SelfTest } from "../model/self-test.js";

type Levels = ScriptRow["inputs"];

/** The most clocks before a comparison in which test mode is off and on by turns. */
const SPOILING_CLOCKS = 256;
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
   * Runs the self-test, but leaves test mode for single clocks before each comparison. Each of them
   * shows the comparator's pieces, raises `pass` again, and spoils the signatures. Returns whether
   * `pass` then surely falls at least once.
   */
  async forceMismatches(): Promise<boolean> {
    const { plan, ports } = this.selfTest;
    const [testing, spoiling] = [this.controls(true, 1), this.controls(false, 1)];
    this.apply(this.controls(true, 0), []);
    this.apply(this.controls(true, 0), this.testClock);
    let [clock, falls] = [0, false];
    for (const segment of new Set(plan.groups.map(({ lastSegment }) => lastSegment))) {
      const compares = compareClockOf(plan, segment);
      const spoils = Math.max(compares - SPOILING_CLOCKS, plan.segments[segment].start + 1);
      while (clock < spoils) {
        const repeat = Math.min(CLOCKS_PER_RUN, spoils - clock);
        const row = this.rowOf(testing, this.testClock, repeat);
        this.simulator.run([this.model.pins.scripted(row)]);
        this.script.push(row);
        await this.progress((clock += repeat), compares, "clocks");
      }
      for (; clock <= compares; clock++) {
        const leaves = (compares - clock) % 2 === 1;
        this.apply(leaves ? { ...this.randomData(), ...spoiling } : testing, this.testClock);
      }
      const verdict = this.apply(testing, this.testClock)[ports.pass];
      clock++;
      falls ||= verdict === 0;
    }
    return falls;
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
    const purpose = pulses.length > 0 ? "capture" : "setup";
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
