/**
 * Which flip-flops belong near the scan output, after Kyotani and others, "Scan-FF Reordering Method
 * for Reducing LSI Test Application Time Considering Wire Length in Test Response Test Vector
 * Overlapping Testing".
 */

/** A fault, as the flip-flops that show it, once for each pattern in which they do. */
export type Sightings = readonly number[];

/** The paper's FI: what a flip-flop shows of the faults that little else shows. */
export function faultScores(faults: readonly Sightings[], cells: number): Float64Array {
  const scores = new Float64Array(cells);
  for (const sightings of faults)
    for (const cell of sightings) scores[cell] += sightings.length ** -2;
  return scores;
}

function scaled(values: Float64Array): Float64Array {
  const least = values.reduce((a, b) => Math.min(a, b));
  const range = values.reduce((a, b) => Math.max(a, b)) - least;
  return values.map((value) => (value - least) / (range || 1));
}

/** The paper's E, from 0 to 1. `alpha` is the weight of the don't-cares against the faults. */
export function mixedScores(
  dontCares: Float64Array,
  faults: Float64Array,
  alpha: number,
): Float64Array {
  const shown = scaled(faults);
  return scaled(scaled(dontCares).map((free, cell) => alpha * free + (1 - alpha) * shown[cell]));
}

/** Cuts the range of the scores into equal bands, so that a crowd of like scores stays in one. */
export function bandsOf(scores: Float64Array, count: number): Int32Array {
  return Int32Array.from(scores, (score) => Math.min(count - 1, Math.floor(score * count)));
}
