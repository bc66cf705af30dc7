/** Which requirements go with those already made (Lin, section 9.4). */
import type { Penalty, Values } from "./score.js";

const STRONG_CORRELATION = 0.7;

function binOf({ breaks }: Pick<Penalty, "breaks">, value: number): number {
  return breaks.slice(1, -1).filter((start) => start <= value).length;
}

function correlation(left: readonly number[], right: readonly number[]): number {
  const mean = (items: readonly number[]): number =>
    items.reduce((a, b) => a + b, 0) / items.length;
  const covariance = (one: readonly number[], other: readonly number[]): number =>
    mean(one.map((value, index) => value * other[index])) - mean(one) * mean(other);
  const spread = Math.sqrt(covariance(left, left) * covariance(right, right));
  return spread > 0 ? covariance(left, right) / spread : 0;
}

export interface Advice {
  readonly attribute: number;
  /** The attributes whose requirements it follows from. */
  readonly given: readonly number[];
  /** The bins that hold more than their share of the designs near those requirements. */
  readonly bins: readonly number[];
  readonly share: number;
}

/** `order` has the attributes by falling weight; each gets advice from the requirements before it. */
export function adviseRequirements(
  values: Values,
  scales: readonly Pick<Penalty, "breaks">[],
  requirements: readonly number[],
  order: readonly number[],
): Advice[] {
  const bins = scales.map((scale, attribute) => values.map((own) => binOf(scale, own[attribute])));
  const isRequired = (attribute: number): boolean => requirements[attribute] < Infinity;
  const required = order.filter(isRequired);
  return order.flatMap((attribute) => {
    const given = (
      isRequired(attribute) ? required.slice(0, required.indexOf(attribute)) : required
    ).filter((other) => Math.abs(correlation(bins[attribute], bins[other])) >= STRONG_CORRELATION);
    const near = bins[attribute].filter((_, design) =>
      given.every((other) => bins[other][design] === binOf(scales[other], requirements[other])),
    );
    const count = scales[attribute].breaks.length - 1;
    const likely = [...new Set(near)].filter(
      (bin) => near.filter((each) => each === bin).length * count > near.length,
    );
    if (given.length === 0 || likely.length === 0) return [];
    const share = near.filter((bin) => likely.includes(bin)).length / near.length;
    return [{ attribute, given, bins: likely.sort((a, b) => a - b), share }];
  });
}
