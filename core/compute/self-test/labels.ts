/**
 * Lays registers along an LFSR so that each cone gets every pattern although its inputs arrive
 * with different delays (Lin, chapter 4). In an external-XOR LFSR a stage holds what the stage
 * before it held one clock ago, so a shift in position cancels a shift in time.
 */
import type { Cone } from "../../model/self-test.js";
import { primitivePolynomial } from "../polynomials.js";

export interface Labelling {
  /** The stage of each register's first bit. The paper counts from 1, and labels may be lower. */
  readonly labels: readonly number[];
  /** Any primitive polynomial of this degree or more will do. */
  readonly degree: number;
}

const MOST_REGISTERS_TO_ORDER = 5;
const MOST_POLYNOMIALS_TO_TRY = 4096;
const HIGHEST_SEARCHED_DEGREE = 30;

export function coneWidth(widths: readonly number[], cone: Cone): number {
  return [...cone.keys()].reduce((sum, register) => sum + widths[register], 0);
}

/** The paper's `MC_TPG`; with one cone it is `UC_TPG`. */
export function labelRegisters(
  widths: readonly number[],
  cones: readonly Cone[],
  order: readonly number[] = [...widths.keys()],
): Labelling {
  const conesOf = widths.map((): number[] => []);
  cones.forEach((cone, index) => cone.forEach((_, register) => conesOf[register].push(index)));
  // By cone: the stretch of the sequence that it sees so far, as a label plus a delay.
  const from = new Map<number, number>();
  const to = new Map<number, number>();
  const labels = widths.map(() => 1);
  let degree = 1;
  for (const register of order) {
    const earliest = conesOf[register]
      .filter((cone) => to.has(cone))
      .map((cone) => to.get(cone)! - cones[cone].get(register)!);
    if (earliest.length > 0) labels[register] = earliest.reduce((a, b) => Math.max(a, b));
    for (const cone of conesOf[register]) {
      const position = labels[register] + cones[cone].get(register)!;
      if (!from.has(cone)) from.set(cone, position);
      to.set(cone, position + widths[register]);
      degree = Math.max(degree, to.get(cone)! - from.get(cone)!);
    }
  }
  return { labels, degree };
}

export function* permutations(items: readonly number[]): Generator<number[]> {
  if (items.length === 0) yield [];
  for (const item of items)
    for (const rest of permutations(items.filter((other) => other !== item))) yield [item, ...rest];
}

/** The labelling of least degree over all orders of the registers, if they are few. */
export function labelInBestOrder(widths: readonly number[], cones: readonly Cone[]): Labelling {
  let best = labelRegisters(widths, cones);
  if (widths.length > MOST_REGISTERS_TO_ORDER) return best;
  const least = cones.reduce((most, cone) => Math.max(most, coneWidth(widths, cone)), 0);
  for (const order of permutations([...widths.keys()])) {
    if (best.degree <= least) break;
    const labelling = labelRegisters(widths, cones, order);
    if (labelling.degree < best.degree) best = labelling;
  }
  return best;
}

/** One register after the other, with no flip-flop added. */
export function labelPlainly(widths: readonly number[]): Labelling {
  let degree = 0;
  const labels = widths.map((width) => (degree += width) - width + 1);
  return { labels, degree };
}

/** Polynomials modulo one of degree 30 at most, held as bits. */
class Field {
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

/** Whether the bits that each cone sees are linearly independent, so that it gets every pattern. */
export function isExhaustive(
  widths: readonly number[],
  cones: readonly Cone[],
  labels: readonly number[],
  polynomial: readonly number[],
): boolean {
  const field = new Field(polynomial);
  const lowest = labels.reduce((a, b) => Math.min(a, b));
  return cones.every((cone) => {
    const basis: number[] = [];
    for (const [register, delay] of cone) {
      for (let bit = 0; bit < widths[register]; bit++) {
        let vector = field.powerOfX(labels[register] - lowest + bit + delay);
        for (const known of basis) vector = Math.min(vector, vector ^ known);
        if (vector === 0) return false;
        basis.push(vector);
      }
    }
    return true;
  });
}

/** A polynomial with which the plain labelling gives each cone every pattern, if one is found. */
export function searchPolynomial(
  widths: readonly number[],
  cones: readonly Cone[],
  degree: number,
): number[] | undefined {
  const { labels } = labelPlainly(widths);
  const seen = (cone: Cone): number[] =>
    [...cone].flatMap(([register, delay]) =>
      Array.from({ length: widths[register] }, (_, bit) => labels[register] + bit + delay),
    );
  const stretches = cones.map(seen).map((positions) => positions.sort((a, b) => a - b));
  // No polynomial helps a cone that sees one bit twice, and any suits a stretch within the degree.
  if (stretches.some((positions) => new Set(positions).size < positions.length)) return undefined;
  if (stretches.every((positions) => positions.at(-1)! - positions[0] < degree))
    return primitivePolynomial(degree);
  if (degree > HIGHEST_SEARCHED_DEGREE) return undefined;
  let tried = 0;
  for (const polynomial of primitivePolynomials(degree)) {
    if (isExhaustive(widths, cones, labels, polynomial)) return polynomial;
    if (++tried === MOST_POLYNOMIALS_TO_TRY) break;
  }
  return undefined;
}
