/**
 * Most cycles of a test are shifts, in which the held inputs cut nearly all gates off from the stored
 * bits. What remains is found from the gates and the program alone, without trusting the chains.
 */
import { AND, CircuitBuilder, evaluateCircuit, INPUT, INVERTED, XOR } from "../circuit/circuit.js";
import type { Circuit } from "../circuit/circuit.js";
import { storedBit } from "../circuit/logic-model.js";
import { ONE, X, ZERO } from "../model/logic.js";
import { portOf } from "../model/ports.js";
import type { Program, ShiftStep } from "../model/program.js";
import type { SimulatedLogic } from "./cycle-simulator.js";

/** The value of each gate that is the same in every cycle of the shifts; X for the others. */
function constantsIn(logic: SimulatedLogic, program: Program, shifts: ShiftStep[]): Uint8Array {
  const held = shifts[0].inputs.slice();
  for (const { inputs, loads } of shifts) {
    for (let pin = 0; pin < held.length; pin++) if (inputs[pin] !== held[pin]) held[pin] = X;
    for (const { pin } of loads) held[pin] = X;
  }
  const values = new Uint8Array(logic.circuit.size).fill(X);
  program.inputs.forEach((reference, pin) => {
    if (held[pin] !== ZERO && held[pin] !== ONE) return;
    const { input, drive } = logic.ports[portOf(logic.netlist, reference).index];
    if (input >= 0) values[input] = held[pin];
    if (drive >= 0) values[drive] = ONE;
  });
  evaluateCircuit(logic.circuit, values);
  return values;
}

/** The gates of the outputs that any of the shifts compares. */
function comparedIn(logic: SimulatedLogic, program: Program, shifts: ShiftStep[]): Set<number> {
  const compared = new Uint8Array(program.outputs.length);
  for (const { expected, unloads } of shifts) {
    for (let pin = 0; pin < compared.length; pin++) if (expected[pin] < X) compared[pin] = 1;
    for (const { pin } of unloads) compared[pin] = 1;
  }
  const references = program.outputs.filter((_, pin) => compared[pin]);
  return new Set(references.map((each) => logic.ports[portOf(logic.netlist, each).index].output));
}

/** A circuit less its constant gates, the gates that only copy, and those that no root depends on. */
class Reduction {
  readonly builder = new CircuitBuilder();
  /** For each old gate: twice the new gate that has its value, plus 1 if that is inverted. */
  private readonly literals: Int32Array;
  private readonly buffers = new Map<number, number>();

  /** `needed` marks the roots, and is overwritten. */
  constructor(
    private readonly circuit: Circuit,
    private readonly constants: Uint8Array,
    needed: Uint8Array,
  ) {
    const { size, kind, faninStart, fanin } = circuit;
    this.literals = new Int32Array(size);
    for (let gate = size - 1; gate >= 0; gate--) {
      if (!needed[gate] || constants[gate] !== X) continue;
      for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
        needed[fanin[edge]] = 1;
    }
    for (let gate = 0; gate < size; gate++) {
      if (kind[gate] >= INPUT) this.literals[gate] = 2 * this.builder.add(kind[gate], []);
      else if (needed[gate] && constants[gate] === X) this.literals[gate] = this.reduce(gate);
    }
  }

  /** The new gate of an input. */
  input(gate: number): number {
    return gate < 0 ? -1 : this.literals[gate] >> 1;
  }

  /** A gate with the value of a root. It is never an input, whose value may change while it is read. */
  root(gate: number): number {
    if (gate < 0) return -1;
    if (this.constants[gate] !== X) return this.builder.constant(this.constants[gate]);
    return this.buffer(this.literals[gate]);
  }

  private buffer(literal: number): number {
    const gate = this.buffers.get(literal) ?? this.builder.add(AND | (literal & 1), [literal >> 1]);
    this.buffers.set(literal, gate);
    return gate;
  }

  private reduce(gate: number): number {
    const { kind, faninStart, fanin } = this.circuit;
    const free: number[] = [];
    let inversion = kind[gate] & INVERTED;
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
      const value = this.constants[fanin[edge]];
      if (value === X) free.push(this.literals[fanin[edge]]);
      else if (kind[gate] >= XOR) inversion ^= value;
    }
    if (free.length === 1) return free[0] ^ inversion;
    const inputs = free.map((literal) => (literal & 1 ? this.buffer(literal) : literal >> 1));
    return 2 * this.builder.add(kind[gate] & ~INVERTED, inputs) + inversion;
  }
}

/**
 * Logic with the same ports and stored bits that behaves alike in every cycle of the given shifts,
 * unknown values included. An output that none of them compares is left out.
 */
export function shiftLogicOf(
  logic: SimulatedLogic,
  program: Program,
  shifts: ShiftStep[],
): SimulatedLogic {
  const compared = comparedIn(logic, program, shifts);
  const roots = new Uint8Array(logic.circuit.size);
  for (const gate of compared) if (gate >= 0) roots[gate] = 1;
  for (const { clock, next, clear, preset } of logic.bits) {
    for (const gate of [clock, next, clear, preset]) if (gate >= 0) roots[gate] = 1;
  }
  const reduction = new Reduction(logic.circuit, constantsIn(logic, program, shifts), roots);
  const move = (gate: number): number =>
    logic.circuit.kind[gate] === INPUT ? reduction.input(gate) : reduction.root(gate);
  const bits = logic.bits.map((bit) => storedBit(bit, bit, move));
  const ports = logic.ports.map(({ input, drive, output }) => ({
    input: reduction.input(input),
    drive: reduction.input(drive),
    released: -1,
    output: compared.has(output) ? reduction.root(output) : -1,
  }));
  return { netlist: logic.netlist, circuit: reduction.builder.finish(), bits, ports };
}
