/** Primitive polynomials over GF(2), for shift registers that run through every non-zero state. */

/** The highest degree for which a primitive polynomial can be found. */
export const MAXIMUM_DEGREE = 128;

/** By degree, from 1: the exponents between the degree and 0. Each has the fewest terms possible. */
// prettier-ignore
const MIDDLE_EXPONENTS: readonly (readonly number[])[] = [
  [], [1], [1], [1], [2], [1], [1], [4, 3, 2],
  [4], [3], [2], [6, 4, 1], [4, 3, 1], [5, 3, 1], [1], [5, 3, 2],
  [3], [7], [5, 2, 1], [3], [2], [1], [5], [4, 3, 1],
  [3], [6, 2, 1], [5, 2, 1], [3], [2], [6, 4, 1], [3], [7, 6, 2],
  [13], [8, 4, 3], [2], [11], [6, 4, 1], [6, 5, 1], [4], [5, 4, 3],
  [3], [7, 4, 3], [6, 4, 3], [6, 5, 2], [4, 3, 1], [8, 7, 6], [5], [9, 7, 4],
  [9], [4, 3, 2], [6, 3, 1], [3], [6, 2, 1], [8, 6, 3], [24], [7, 4, 2],
  [7], [19], [7, 4, 2], [1], [5, 2, 1], [6, 5, 3], [1], [4, 3, 1],
  [18], [9, 8, 6], [5, 2, 1], [9], [6, 5, 2], [5, 3, 1], [6], [10, 9, 3],
  [25], [7, 4, 3], [6, 3, 1], [5, 4, 2], [6, 5, 2], [7, 2, 1], [9], [9, 4, 2],
  [4], [9, 6, 4], [7, 4, 2], [13], [8, 2, 1], [6, 5, 2], [13], [11, 9, 8],
  [38], [5, 3, 2], [8, 5, 1], [6, 5, 2], [2], [21], [11], [10, 9, 6],
  [6], [11], [7, 5, 4], [37], [7, 6, 1], [6, 5, 3], [9], [11, 10, 1],
  [16], [15], [9, 7, 4], [31], [5, 4, 2], [6, 4, 1], [10], [11, 6, 4],
  [9], [11, 2, 1], [8, 7, 5], [6, 5, 2], [5, 2, 1], [33], [8], [9, 6, 2],
  [18], [6, 2, 1], [2], [37], [7, 6, 5], [7, 4, 2], [1], [7, 2, 1],
];

/** The exponents, highest first and 0 included: `[4, 1, 0]` is x^4 + x + 1. */
export function primitivePolynomial(degree: number): number[] {
  if (!Number.isInteger(degree) || degree < 1 || degree > MAXIMUM_DEGREE)
    throw new RangeError(
      `Primitive polynomials have degrees 1 to ${MAXIMUM_DEGREE}, not ${degree}.`,
    );
  return [degree, ...MIDDLE_EXPONENTS[degree - 1], 0];
}
