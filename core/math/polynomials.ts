/** Primitive polynomials over GF(2), for shift registers that run through every non-zero state. */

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

/** `x^4 + x + 1` */
export function formatPolynomial(exponents: readonly number[]): string {
  return exponents.map((power) => (power > 1 ? `x^${power}` : power ? "x" : "1")).join(" + ");
}

/** Polynomials modulo one of degree 30 at most, held as bits. */
export class Field {
  private readonly modulus: number;
  private readonly degree: number;

  constructor(polynomial: readonly number[]) {
    this.modulus = polynomial.reduce((sum, exponent) => sum | (1 << exponent), 0);
    this.degree = polynomial[0];
  }

  powerOfX(exponent: number): number {
    let result = 1;
    for (const digit of exponent.toString(2)) {
      result = this.times(result, result);
      if (digit === "1") result = this.times(result, 2);
    }
    return result;
  }

  private times(left: number, right: number): number {
    let product = 0;
    for (let bit = this.degree; bit >= 0; bit--) {
      product <<= 1;
      if (product >> this.degree) product ^= this.modulus;
      if ((right >> bit) & 1) product ^= left;
    }
    return product;
  }
}

function primeFactors(number: number): number[] {
  const factors: number[] = [];
  let rest = number;
  for (let factor = 2; factor * factor <= rest; factor++) {
    if (rest % factor === 0) factors.push(factor);
    while (rest % factor === 0) rest /= factor;
  }
  return rest > 1 ? [...factors, rest] : factors;
}

/** The primitive polynomials of a degree from 2 to 30, in the order of their coefficients. */
export function* primitivePolynomials(degree: number): Generator<number[]> {
  const period = 2 ** degree - 1;
  const factors = primeFactors(period);
  const middle = Array.from({ length: degree - 1 }, (_, index) => degree - 1 - index);
  for (let bits = 1; bits < 2 ** (degree - 1); bits++) {
    const polynomial = [degree, ...middle.filter((power) => (bits >> (power - 1)) & 1), 0];
    const field = new Field(polynomial);
    if (field.powerOfX(period) === 1 && factors.every((each) => field.powerOfX(period / each) > 1))
      yield polynomial;
  }
}
