/** Compares the signatures with their expected values. */
import type { SelfTestPlan } from "../model/self-test.js";
import type { Controller } from "./controller.js";
import type { Gates } from "./gates.js";

/** Random words give so many bits each of their values within a short test. */
const BITS_PER_PIECE = 5;

export interface Comparator {
  /** 1 in the clock that finds a signature wrong. */
  readonly fails: number;
  /**
   * The results for a few bits each. A comparison with one bit wrong never comes about by chance, so
   * these are the only way to see that every bit counts.
   */
  readonly pieces: readonly number[];
}

/** `nets` and `signatures` are by group. */
export function buildComparator(
  gates: Gates,
  controller: Controller,
  { groups }: SelfTestPlan,
  nets: readonly (readonly number[])[],
  signatures: readonly Uint8Array[],
): Comparator {
  const pieces = new Set<number>();
  const mismatches = signatures.map((expected, group) => {
    const [zeros, ones] = (["or", "and"] as const).map((kind, value) => {
      const bits = nets[group].filter((_, stage) => expected[stage] === value);
      return Array.from({ length: Math.ceil(bits.length / BITS_PER_PIECE) }, (_, piece) =>
        gates.tree(kind, bits.slice(piece * BITS_PER_PIECE, (piece + 1) * BITS_PER_PIECE)),
      );
    });
    for (const piece of [...zeros, ...ones]) pieces.add(piece);
    const differs = gates.or(gates.tree("or", zeros), gates.not(gates.tree("and", ones)));
    return gates.and(controller.segments[groups[group].lastSegment], differs);
  });
  const fails = gates.and(controller.comparing, gates.tree("or", mismatches));
  return { fails, pieces: [...pieces] };
}
