/** Spelling polynomials over GF(2), computing with them, and listing the primitive ones. */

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
export function* primitivePolynomials(degree: number): Iterable<number[]> {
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
