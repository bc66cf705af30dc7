import { X, Z } from "../model/logic.js";
import type { Bit } from "../model/logic.js";
import { topName } from "../model/netlist.js";
import type { Netlist } from "../model/netlist.js";
import { portBits } from "../model/ports.js";
import type { Cycle, CycleStep, Program, ShiftStep, Stream } from "../model/program.js";
import type { Protocol } from "../model/test-rules.js";
import { heldInShift } from "./held-logic.js";
import { logicModelOf } from "./logic-model.js";

/** As an expected value, for `ProgramSimulator` to answer: compare with the fault-free value, if known. */
export const ASK = 3;

type PortStreams = readonly (readonly [port: string, values: Uint8Array])[];

/** The pins of a design as a test program lists them, and the cycles that every program needs. */
export class ProgramPins {
  readonly header: Omit<Program, "steps">;
  readonly inputIndex: ReadonlyMap<string, number>;
  readonly outputIndex: ReadonlyMap<string, number>;
  /** The inputs when nothing else is asked of them: 0, or undriven where the design may drive. */
  private readonly resting: Uint8Array;

  constructor(
    netlist: Netlist,
    readonly protocol: Protocol,
  ) {
    const { clocks } = protocol;
    const ports = portBits(netlist);
    const inputs = ports.filter(
      ({ direction, reference }) =>
        direction !== "output" && !clocks.some(({ port }) => port === reference),
    );
    const outputs = ports
      .filter(({ direction }) => direction !== "input")
      .map((port) => port.reference);
    this.header = {
      top: topName(netlist),
      inputs: inputs.map((port) => port.reference),
      clocks,
      outputs,
    };
    this.inputIndex = new Map(inputs.map((port, index) => [port.reference, index]));
    this.outputIndex = new Map(outputs.map((port, index) => [port, index]));
    this.resting = Uint8Array.from(inputs, ({ index }) =>
      logicModelOf(netlist).ports[index].output >= 0 ? Z : 0,
    );
  }

  /** A first cycle without a pulse, in which the controls settle. */
  setup(): CycleStep {
    const { pulses, ...cycle } = this.shiftCycle();
    return { kind: "cycle", purpose: "setup", repeat: 1, ...cycle, pulses: pulses.fill(0) };
  }

  shiftCycle(): Cycle {
    return this.cycleWith(heldInShift(this.protocol));
  }

  /** A shift with these streams, by port. All have one length. */
  shiftStep(loads: PortStreams, unloads: PortStreams): ShiftStep {
    const onPins = (streams: PortStreams, index: ReadonlyMap<string, number>): Stream[] =>
      streams.map(([port, values]) => ({ pin: index.get(port)!, values }));
    return {
      kind: "shift",
      length: loads[0][1].length,
      ...this.shiftCycle(),
      loads: onPins(loads, this.inputIndex),
      unloads: onPins(unloads, this.outputIndex),
    };
  }

  /** A shift that asks what comes out at these ports in each cycle. */
  askingShift(loads: PortStreams, compared: Iterable<string>): ShiftStep {
    const { length } = loads[0][1];
    const unloads = [...new Set(compared)].map(
      (port) => [port, new Uint8Array(length).fill(ASK)] as const,
    );
    return this.shiftStep(loads, unloads);
  }

  /** Expected values that ask for every output, but for the inouts that these inputs drive. */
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

  inputsWith(held: Iterable<readonly [string, Bit]>, base = this.resting): Uint8Array {
    const inputs = base.slice();
    for (const [port, value] of held) inputs[this.inputIndex.get(port)!] = value;
    return inputs;
  }
}
