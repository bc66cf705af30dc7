import { X, type Bit } from "../../model/logic.js";
import { controllingValue, XOR } from "../circuit.js";
import type { HeldLogic } from "../held-logic.js";
import type { LogicModel, StoredBit } from "../logic-model.js";

/**
 * Where `gate` and a latch make a clock gate from separate cells: the latch, and the value of it that
 * lets the clock pass. The latch must be open just while the clock itself shuts the gate.
 */
export function gatingLatchOf(
  { circuit: { kind, faninStart, fanin }, bits, bitOfGate }: LogicModel,
  { values, source, inverted }: HeldLogic,
  gate: number,
): { latch: StoredBit; passing: Bit } | undefined {
  if (kind[gate] >= XOR) return undefined;
  const inputs = fanin
    .subarray(faninStart[gate], faninStart[gate + 1])
    .filter((input) => values[input] === X);
  if (inputs.length !== 2) return undefined;
  const shuts = controllingValue(kind[gate]);
  for (const [enable, clock] of [inputs, inputs.toReversed()]) {
    const latch = bits[bitOfGate.get(source[enable]) ?? -1];
    if (latch?.kind !== "latch" || source[latch.clock] !== source[clock]) continue;
    if ((shuts ^ inverted[clock] ^ inverted[latch.clock]) === 1)
      return { latch, passing: (shuts ^ 1 ^ inverted[enable]) as Bit };
  }
  return undefined;
}
