/**
 * Where a launch may still be on its way at the capture: at the end of a slow path whose start has changed. Whether the
 * path is open does not count, so neither a glitch nor a fault can bring a late value to an end that is taken as settled.
 */
import { addToGroup } from "../../math/group-by.js";
import type { FaultModel } from "../../model/faults.js";
import { X } from "../../model/logic.js";
import { heldInCapture, type Protocol } from "../../model/test-rules.js";
import { CircuitBuilder, OR } from "../circuit.js";
import { logicUnder } from "../held-logic.js";
import type { LogicModel } from "../logic-model.js";
import { endsOf, slowPathsOf } from "./slow-paths.js";

/** In place of a gate that tells of a change: there is never one. */
export const STILL = -1;
const [UNSEEN, OPEN] = [-2, -3];

export class LateEnds {
  /** By gate of the logic model at which a slow path ends: gates of the builder, each true when a change is on its way. */
  readonly ends = new Map<number, number[]>();
  private readonly values: Uint8Array = new Uint8Array(0);

  /** `changed` gives the gate that is true if the launch changed a flip-flop, by its index in `logic.bits`, or `STILL`. */
  constructor(
    private readonly logic: LogicModel,
    private readonly builder: CircuitBuilder,
    protocol: Protocol,
    { atSpeed, constraints }: Pick<FaultModel, "atSpeed" | "constraints">,
    changed: (bit: number) => number,
  ) {
    const paths = atSpeed ? slowPathsOf(logic, protocol, constraints) : [];
    if (paths.length === 0) return;
    this.values = logicUnder(logic, heldInCapture(protocol), protocol.clocks).values;
    const flipFlops = logic.bits.filter(({ kind }) => kind === "flip-flop");
    const allEnds = [...flipFlops.flatMap(endsOf), ...logic.ports.map(({ output }) => output)];
    const changes = new Map<number, number>();
    for (const { from, through, to = allEnds } of paths) {
      const starts = from && new Set(from);
      let sourceAt = (gate: number): number | undefined => {
        const bit = logic.bitOfGate.get(gate) ?? -1;
        if (logic.bits[bit]?.kind !== "flip-flop" || starts?.has(bit) === false) return undefined;
        if (!changes.has(bit)) changes.set(bit, changed(bit));
        return changes.get(bit);
      };
      for (const gates of through) {
        const passing = this.follow(gates, sourceAt);
        sourceAt = (gate) => passing.get(gate);
      }
      for (const [end, gate] of this.follow(to, sourceAt))
        if (gate !== STILL) addToGroup(this.ends, end, gate);
    }
  }

  /** `value`, but unknown while a change is on its way to one of the ends. `when` must be true as well, if it is given. */
  masked(value: number, ends: readonly number[], when?: number): number {
    const { builder } = this;
    const late = this.anyOf(ends.flatMap((end) => this.ends.get(end) ?? []));
    if (late === STILL) return value;
    const unsure = builder.multiplex(late, value, builder.unknown);
    return when === undefined ? unsure : builder.multiplex(when, value, unsure);
  }

  private anyOf(gates: readonly number[]): number {
    const distinct = [...new Set(gates)].filter((gate) => gate >= 0);
    return distinct.length > 1 ? this.builder.add(OR, distinct) : (distinct[0] ?? STILL);
  }

  /** A loop of latches is unknown in any case, so it is followed only once round. */
  private follow(
    roots: readonly number[],
    sourceAt: (gate: number) => number | undefined,
  ): Map<number, number> {
    const { circuit, bits, bitOfGate } = this.logic;
    const found = new Int32Array(circuit.size).fill(UNSEEN);
    const inputsOf = (gate: number): number[] => {
      const bit = bits[bitOfGate.get(gate) ?? -1];
      if (bit) return bit.kind === "latch" ? endsOf(bit) : [];
      return [...circuit.fanin.subarray(circuit.faninStart[gate], circuit.faninStart[gate + 1])];
    };
    const wanted = roots.filter((gate) => gate >= 0);
    for (const pending = [...wanted]; pending.length > 0;) {
      const gate = pending.at(-1)!;
      if (found[gate] === UNSEEN) {
        found[gate] = this.values[gate] === X ? (sourceAt(gate) ?? OPEN) : STILL;
        for (const input of found[gate] === OPEN ? inputsOf(gate) : [])
          if (found[input] === UNSEEN) pending.push(input);
        continue;
      }
      if (found[gate] === OPEN)
        found[gate] = this.anyOf(inputsOf(gate).map((input) => found[input]));
      pending.pop();
    }
    return new Map(wanted.map((gate) => [gate, found[gate]]));
  }
}

/** The gates at flip-flops and outputs where a path ends that need not meet one period. */
export function slowEndsOf(
  logic: LogicModel,
  protocol: Protocol,
  model: Pick<FaultModel, "atSpeed" | "constraints">,
): Set<number> {
  const builder = new CircuitBuilder();
  return new Set(new LateEnds(logic, builder, protocol, model, () => builder.one).ends.keys());
}
