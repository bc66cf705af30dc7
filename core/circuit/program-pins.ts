import { chipPinsOf } from "../model/chip-pins.js";
import { X, Z, type Bit } from "../model/logic.js";
import { topName, type Netlist } from "../model/netlist.js";
import { portBits, type PortBit } from "../model/ports.js";
import type { Cycle, CycleStep, Program, ShiftStep } from "../model/program.js";
import type { ScriptRow } from "../model/script.js";
import type { Protocol } from "../model/test-rules.js";
import { heldInShift } from "./held-logic.js";
import { logicModelOf } from "./logic-model.js";

/** As an expected value, for `ProgramSimulator` to answer: compare with the fault-free value, if known. */
export const ASK = 3;

type PortStreams = readonly (readonly [port: string, values: Uint8Array])[];

/**
 * A program lists its pins once, and each cycle is a row of values in that order. This class turns
 * ports and levels into such rows. The clocks are a list of their own, and an inout is both an input
 * and an output.
 */
export class ProgramPins {
  readonly header: Omit<Program, "steps">;
  /** The place of each port in the rows. */
  readonly inputIndex: ReadonlyMap<string, number>;
  readonly outputIndex: ReadonlyMap<string, number>;
  /** The inputs when nothing else is asked of them: 0, or undriven where the design may drive. */
  private readonly resting: Uint8Array;

  constructor(
    netlist: Netlist,
    readonly protocol: Protocol,
  ) {
    const { clocks } = protocol;
    const isClock = ({ reference }: PortBit): boolean =>
      clocks.some(({ port }) => port === reference);
    const mayBeDriven = ({ index }: PortBit): boolean =>
      logicModelOf(netlist).ports[index].output >= 0;
    const inputs = portBits(netlist).filter(
      (port) => port.direction !== "output" && !isClock(port),
    );
    const outputs = portBits(netlist).filter((port) => port.direction !== "input");

    this.inputIndex = new Map(inputs.map(({ reference }, place) => [reference, place]));
    this.outputIndex = new Map(outputs.map(({ reference }, place) => [reference, place]));
    this.resting = Uint8Array.from(inputs, (port) => (mayBeDriven(port) ? Z : 0));
    this.header = {
      top: topName(netlist),
      inputs: [...this.inputIndex.keys()],
      clocks,
      outputs: [...this.outputIndex.keys()],
    };
  }

  /** A row of inputs: `base`, but for the ports that are held. */
  inputsWith(held: Iterable<readonly [string, Bit]>, base = this.resting): Uint8Array {
    const inputs = base.slice();
    for (const [port, value] of held)
      if (this.inputIndex.has(port)) inputs[this.inputIndex.get(port)!] = value;
    return inputs;
  }

  /** A row of expected values that asks for every output, but for the inouts that `inputs` drives. */
  askingOutputs(inputs: Uint8Array): Uint8Array {
    return Uint8Array.from(this.header.outputs, (port) => {
      const input = this.inputIndex.get(port);
      return input === undefined || inputs[input] === Z ? ASK : X;
    });
  }

  /** A cycle that holds these ports, pulses every clock and compares nothing. */
  cycleWith(held: Iterable<readonly [string, Bit]>): Cycle {
    return {
      inputs: this.inputsWith(held),
      pulses: new Uint8Array(this.protocol.clocks.length).fill(1),
      expected: new Uint8Array(this.outputIndex.size).fill(X),
    };
  }

  /** A cycle in which the chains shift. */
  shiftCycle(): Cycle {
    return this.cycleWith(heldInShift(this.protocol));
  }

  /** A first cycle without a pulse, in which the controls settle. */
  setup(): CycleStep {
    const { pulses, ...cycle } = this.shiftCycle();
    return { kind: "cycle", purpose: "setup", repeat: 1, ...cycle, pulses: pulses.fill(0) };
  }

  /** A shift with these streams, by port. All have one length. */
  shiftStep(loads: PortStreams, unloads: PortStreams): ShiftStep {
    return {
      kind: "shift",
      length: loads[0][1].length,
      ...this.shiftCycle(),
      loads: loads.map(([port, values]) => ({ pin: this.inputIndex.get(port)!, values })),
      unloads: unloads.map(([port, values]) => ({ pin: this.outputIndex.get(port)!, values })),
    };
  }

  /** A shift that asks what comes out at these ports in each cycle. */
  askingShift(loads: PortStreams, compared: Iterable<string>): ShiftStep {
    const asking = (): Uint8Array => new Uint8Array(loads[0][1].length).fill(ASK);
    return this.shiftStep(
      loads,
      [...new Set(compared)].map((port) => [port, asking()]),
    );
  }

  /** The user's set-up, which starts every program. Nothing is held during it but the supplies. */
  userSetup(): CycleStep[] {
    return chipPinsOf(this.protocol).setup.map((row) => this.scripted(row, []));
  }

  /** The cycles of a row of a script, by default with the resets off and the constants held. */
  scripted(
    { inputs, pulses, expected, ...step }: ScriptRow,
    held: Iterable<readonly [string, Bit]> = [...this.protocol.resets, ...this.protocol.constants],
  ): CycleStep {
    const { clocks } = this.protocol;
    return {
      kind: "cycle",
      ...step,
      inputs: this.inputsWith([...held, ...Object.entries(inputs)]),
      pulses: Uint8Array.from(clocks, ({ port }) => Number(pulses.includes(port))),
      expected: Uint8Array.from(this.header.outputs, (port) =>
        Object.hasOwn(expected, port) ? expected[port] : X,
      ),
    };
  }
}
