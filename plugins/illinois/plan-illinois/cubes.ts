import { countBits } from "scanloom/sdk/math";
import { X } from "scanloom/sdk/netlist";

/** What a test set needs of one input: a bit for each pattern that needs 0, and for each that needs 1. */
export type Needs = readonly [zeros: Int32Array, ones: Int32Array];

export function needsOf(cubes: readonly Uint8Array[], column: number): Needs {
  const words = Math.ceil(cubes.length / 32);
  const needs: Needs = [new Int32Array(words), new Int32Array(words)];
  cubes.forEach((cube, pattern) => {
    if (cube[column] !== X) needs[cube[column]][pattern >> 5] |= 1 << pattern;
  });
  return needs;
}

/** What a group of inputs needs, of those in `all`. */
export function merged(all: readonly Needs[], group: readonly number[]): Needs {
  const [zeros, ones] = all[0].map((words, value) =>
    words.map((_, word) => group.reduce((bits, input) => bits | all[input][value][word], 0)),
  );
  return [zeros, ones];
}

/** The patterns that need the two at different values: the paper's incompatibility distance. */
export function conflicts([zeros, ones]: Needs, [otherZeros, otherOnes]: Needs): number {
  let count = 0;
  for (let word = 0; word < zeros.length; word++)
    count += countBits((zeros[word] & otherOnes[word]) | (ones[word] & otherZeros[word]));
  return count;
}
