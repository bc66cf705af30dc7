/**
 * Lays registers along an LFSR so that each cone gets every pattern although its inputs arrive
 * with different delays (Lin, chapter 4). In an external-XOR LFSR a stage holds what the stage
 * before it held one clock ago, so a shift in position cancels a shift in time.
 */
import { mostOf, primitivePolynomial, sumOf } from "scanloom/sdk/math";
import type { Cone } from "../model/self-test.js";
import { maximum, minimum } from "../numbers.js";
import { Field, primitivePolynomials } from "./polynomials.js";

export interface Labelling {
  /** The stage of each register's first bit. The paper counts from 1, and labels may be lower. */
  readonly labels: readonly number[];
  /** Any primitive polynomial of this degree or more will do. */
  readonly degree: number;
}

const MAXIMUM_REGISTERS_TO_ORDER = 5;
const MAXIMUM_POLYNOMIALS_TO_TRY = 4096;
const HIGHEST_SEARCHED_DEGREE = 30;

export function coneWidth(widths: readonly number[], cone: Cone): number {
  return sumOf([...cone.keys()], (register) => widths[register]);
}

export function widestCone(widths: readonly number[], cones: readonly Cone[]): number {
  return mostOf(cones, (cone) => coneWidth(widths, cone));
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
    if (earliest.length > 0) labels[register] = maximum(earliest);
    for (const cone of conesOf[register]) {
      const position = labels[register] + cones[cone].get(register)!;
      if (!from.has(cone)) from.set(cone, position);
      to.set(cone, position + widths[register]);
      degree = Math.max(degree, to.get(cone)! - from.get(cone)!);
    }
  }
  return { labels, degree };
}

export function* permutations(items: readonly number[]): Iterable<number[]> {
  if (items.length === 0) yield [];
  for (const item of items)
    for (const rest of permutations(items.filter((other) => other !== item))) yield [item, ...rest];
}

/** The labelling of least degree over all orders of the registers, if they are few. */
export function labelInBestOrder(widths: readonly number[], cones: readonly Cone[]): Labelling {
  let best = labelRegisters(widths, cones);
  if (widths.length > MAXIMUM_REGISTERS_TO_ORDER) return best;
  const least = widestCone(widths, cones);
  for (const order of permutations([...widths.keys()])) {
    if (best.degree <= least) break;
    const labelling = labelRegisters(widths, cones, order);
    if (labelling.degree < best.degree) best = labelling;
  }
  return best;
}

/** One register after the other, with no flip-flop added. */
export function labelPlainly(widths: readonly number[]): Labelling {
  const labels: number[] = [];
  let degree = 0;
  for (const width of widths) {
    labels.push(degree + 1);
    degree += width;
  }
  return { labels, degree };
}

/** Whether the bits that each cone sees are linearly independent, so that it gets every pattern. */
export function isExhaustive(
  widths: readonly number[],
  cones: readonly Cone[],
  labels: readonly number[],
  polynomial: readonly number[],
): boolean {
  const field = new Field(polynomial);
  const lowest = minimum(labels);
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
    if (++tried === MAXIMUM_POLYNOMIALS_TO_TRY) break;
  }
  return undefined;
}
