/** The gates that data passes in capture, and the two coarser views of them that selection needs. */
import { X } from "../../model/logic.js";
import type { Bit } from "../../model/logic.js";
import type { Protocol } from "../../model/test-rules.js";
import type { LogicModel } from "../circuit/logic-model.js";
import { heldInCapture, modeOf } from "../circuit/mode.js";
import type { Mode } from "../circuit/mode.js";
import { DisjointSets } from "../graphs/disjoint-sets.js";

export class DataPaths {
  readonly mode: Mode;

  /** `held` has further ports that stand still. A latch counts as a gate. */
  constructor(
    readonly logic: LogicModel,
    protocol: Protocol,
    held: Iterable<readonly [string, Bit]> = [],
  ) {
    this.mode = modeOf(logic, new Map([...heldInCapture(protocol), ...held]), protocol.clocks);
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

  /** The gates that decide what a flip-flop holds next: its data, and any gating of its clock. */
  rootsOf(bit: number): number[] {
    const { next, clock } = this.logic.bits[bit];
    const { source } = this.mode;
    return this.inputsOf(source[clock]).length > 0 ? [next, clock] : [next];
  }

  /** For each of `logic.bits`: the flip-flops that it reads. One with a gated clock reads itself. */
  flipFlopSources(): number[][] {
    const { bits, bitOfGate, circuit } = this.logic;
    const inputs = Array.from({ length: circuit.size }, (_, gate) =>
      this.inputsOf(gate).map((input) => this.mode.source[input]),
    );
    const seen = new Int32Array(circuit.size).fill(-1);
    return bits.map(({ kind, output }, bit) => {
      const sources: number[] = [];
      const pending = kind === "flip-flop" ? this.rootsOf(bit) : [];
      if (pending.length > 1) pending.push(output);
      for (let gate = pending.pop(); gate !== undefined; gate = pending.pop()) {
        if (seen[gate] === bit) continue;
        seen[gate] = bit;
        for (const input of inputs[gate]) pending.push(input);
        const source = inputs[gate].length === 0 ? bitOfGate.get(gate) : undefined;
        if (source !== undefined && bits[source].kind === "flip-flop") sources.push(source);
      }
      return sources;
    });
  }

  /**
   * By gate: its cloud, numbered from 0, or -1 where no output or flip-flop reads it. A cloud is a
   * connected piece of logic; two that share only an input or a flip-flop's output are one.
   */
  clouds(): { cloudOf: Int32Array; count: number } {
    const { bits, ports, circuit } = this.logic;
    const sets = new DisjointSets(circuit.size);
    const isRead = new Uint8Array(circuit.size);
    const pending = ports.flatMap(({ output }) => (output < 0 ? [] : [output]));
    bits.forEach(({ kind, output }, bit) => {
      if (kind !== "flip-flop") return;
      const roots = this.rootsOf(bit);
      if (roots.length > 1) for (const root of roots) sets.join(root, output);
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
    return { cloudOf, count };
  }
}
