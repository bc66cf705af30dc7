/** Compares the signatures with their expected values, and keeps the verdict. */
import type { SelfTestPlan } from "../model/self-test.js";
import type { Controller } from "./controller.js";
import type { Gates } from "./gates.js";

/** Random words give so many bits each of their values within a short test. */
const BITS_PER_PIECE = 5;

interface Comparator {
  /** 1 while a signature of the present segment is not the one that it should end with. */
  readonly differs: number;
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
  return { differs: gates.tree("or", mismatches), pieces: [...pieces] };
}

/**
 * The net for the pin `pass`. With `isChecked`, a tester may leave test mode while the test runs.
 * The pin then shows the parity of the comparator's results, and a clock compares too early.
 */
export function buildPass(
  gates: Gates,
  { comparing, done }: Controller,
  { differs, pieces }: Comparator,
  { testMode, start }: { testMode: number; start: number },
  isChecked: boolean,
): number {
  const passing = gates.flipFlop("pass");
  let [judging, compares, shown] = [gates.and(testMode, start), comparing, passing];
  if (isChecked) {
    const busy = gates.flipFlop("busy");
    gates.load(busy, gates.and(judging, gates.not(done)));
    judging = gates.and(gates.or(testMode, busy), start);
    compares = gates.or(comparing, gates.not(testMode));
    shown = gates.choose(testMode, gates.tree("xor", [...pieces, differs]), passing);
  }
  const fails = gates.and(compares, differs);
  gates.load(passing, gates.or(gates.not(judging), gates.and(passing, gates.not(fails))));
  return gates.and(judging, shown);
}
