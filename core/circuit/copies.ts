/**
 * Finds the gates that depend on one input alone, also through paths that reconverge. Such a gate
 * is known in three-valued simulation as soon as that input is.
 *
 * A code has the gate's value in bit 0 for the input at 0 and in bit 1 for the input at 1, and above
 * those the input's gate plus 1. A constant has no input.
 */
import { INPUT, INVERTED, OR, XOR, type Circuit } from "./circuit.js";

/** The code of a gate that depends on several inputs, or on an unknown. */
export const SEVERAL = -1;

/** The code of a gate that is always 0 or always 1. */
export function constantCode(value: number): number {
  return 3 * value;
}

function inputCode(gate: number): number {
  return 4 * (gate + 1) + 2;
}

/** The input that a gate with this code copies or inverts, or -1. */
export function copiedInput(code: number): number {
  return code > 3 && ((code >> 1) ^ code) & 1 ? (code >> 2) - 1 : -1;
}

/** Fills in the codes of `gates`, which are in order. Those of inputs are left as they are. */
export function evaluateCopies(
  { kind, faninStart, fanin }: Circuit,
  gates: ArrayLike<number>,
  codes: Int32Array,
): void {
  for (let index = 0; index < gates.length; index++) {
    const gate = gates[index];
    const type = kind[gate];
    if (type >= INPUT) continue;
    const dual = (type & ~INVERTED) === OR ? 3 : 0;
    let table = type >= XOR ? 0 : 3;
    let input = 0;
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
      const code = codes[fanin[edge]];
      if (type < XOR && code === dual) {
        input = table = 0;
        break;
      }
      if (code >> 2 !== 0) input = input === 0 || input === code >> 2 ? code >> 2 : SEVERAL;
      table = type >= XOR ? table ^ code : table & (code ^ dual);
    }
    codes[gate] = input < 0 ? SEVERAL : 4 * input + ((table ^ dual ^ (3 * (type & INVERTED))) & 3);
  }
}

/** The codes of all gates, given those that are constant in `values` and those known to be steady. */
export function copiesUnder(
  circuit: Circuit,
  values: Uint8Array,
  steady: ReadonlyMap<number, number> = new Map(),
): Int32Array {
  const codes = Int32Array.from(values, (value, gate) => {
    if (value <= 1) return constantCode(value);
    return circuit.kind[gate] === INPUT ? inputCode(gate) : SEVERAL;
  });
  for (const [gate, value] of steady) codes[gate] = constantCode(value);
  const gates = codes.map((_, gate) => gate).filter((gate) => !steady.has(gate));
  evaluateCopies(circuit, gates, codes);
  return codes;
}
