/** The gates that data passes in capture, and the two coarser views of them that selection needs. */
import { DisjointSets } from "../../math/graphs/disjoint-sets.js";
import { X, type Bit } from "../../model/logic.js";
import { heldInCapture, type Protocol } from "../../model/test-rules.js";
import { logicUnder, type HeldLogic } from "../held-logic.js";
import type { LogicModel } from "../logic-model.js";

/** Follows data from net to net while the test's controls are held. */
export class DataPaths {
  readonly mode: HeldLogic;

  /** `held` has further ports, or outputs of flip-flops, that stand still. A latch counts as a gate. */
  constructor(
    readonly logic: LogicModel,
    protocol: Protocol,
    held: Iterable<readonly [string | number, Bit]> = [],
  ) {
    this.mode = logicUnder(logic, new Map([...heldInCapture(protocol), ...held]), protocol.clocks);
  }

  /** The inputs that can change a gate. */
  inputsOf(gate: number): number[] {
    const { logic, mode } = this;
    const { faninStart, fanin } = logic.circuit;
    if (mode.values[gate] !== X) return [];
    const bit = logic.bits[logic.bitOfGate.get(gate) ?? -1];
    const inputs =
      bit?.kind === "latch"
        ? [bit.next, bit.clock]
        : [...fanin.subarray(faninStart[gate], faninStart[gate + 1])];
    return inputs.filter((input) => mode.values[input] === X);
  }

  /** The gates that decide what a flip-flop holds next. With a gated clock, its own value does. */
  rootsOf(bit: number): number[] {
    const { next, clock, output } = this.logic.bits[bit];
    return this.inputsOf(this.mode.source[clock]).length > 0 ? [next, clock, output] : [next];
  }

  /** For each list of gates: the gates of the ports, flip-flops and unknowns that they read. */
  sourcesOf(roots: readonly (readonly number[])[]): number[][] {
    const { source, values } = this.mode;
    const inputs: (number[] | undefined)[] = new Array(this.logic.circuit.size);
    const seen = new Int32Array(inputs.length).fill(-1);
    return roots.map((gates, index) => {
      const sources: number[] = [];
      const pending = gates.filter((gate) => values[gate] === X);
      for (let gate = pending.pop(); gate !== undefined; gate = pending.pop()) {
        if (seen[gate] === index) continue;
        seen[gate] = index;
        const own = (inputs[gate] ??= this.inputsOf(gate).map((input) => source[input]));
        for (const input of own) pending.push(input);
        if (own.length === 0) sources.push(gate);
      }
      return sources;
    });
  }

  /**
   * By gate: its cloud, numbered from 0, or -1 where no output or flip-flop reads it. A cloud is a
   * connected piece of logic; two that share only an input or a flip-flop's output are one.
   */
  clouds(): Int32Array {
    const { bits, ports, circuit } = this.logic;
    const sets = new DisjointSets(circuit.size);
    const isRead = new Uint8Array(circuit.size);
    const pending = ports.flatMap(({ output }) => (output < 0 ? [] : [output]));
    bits.forEach(({ kind, output }, bit) => {
      if (kind !== "flip-flop") return;
      const roots = this.rootsOf(bit);
      for (const root of roots) sets.join(root, roots[0]);
      pending.push(output, ...roots);
    });
    for (let gate = pending.pop(); gate !== undefined; gate = pending.pop()) {
      if (isRead[gate]) continue;
      isRead[gate] = 1;
      for (const input of this.inputsOf(gate)) {
        if (input !== this.logic.undriven) sets.join(gate, input);
        pending.push(input);
      }
    }
    const cloudOf = new Int32Array(circuit.size).fill(-1);
    let count = 0;
    for (let gate = 0; gate < circuit.size; gate++) {
      if (isRead[gate])
        cloudOf[gate] = sets.find(gate) === gate ? count++ : cloudOf[sets.find(gate)];
    }
    return cloudOf;
  }
}
