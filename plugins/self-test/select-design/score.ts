/** Ranking designs by requirements, weights and preferences: Lin's SAESS (chapter 9). */
import { minimise, sumOf } from "scanloom/sdk/math";

/** By design and attribute. Less is better. */
export type Values = readonly (readonly number[])[];

/** A piecewise-linear penalty: it rises by `rises[k]` from `breaks[k]` to `breaks[k + 1]`. */
export interface Penalty {
  readonly breaks: readonly number[];
  readonly rises: readonly number[];
}

export interface Preference {
  readonly better: number;
  readonly worse: number;
  /** The attributes that the user dislikes in the worse design. */
  readonly objections: readonly number[];
}

const PIECES = 4;
/** The least lead of a preferred design. */
const MARGIN = 1e-3;
const HIGHEST_RISE = 1e6;

/** Each piece has about as many designs, and rises with the logarithm: equal ratios count alike. */
export function penaltiesOf(values: Values, weights: readonly number[]): Penalty[] {
  return weights.map((weight, attribute) => {
    const sorted = values.map((own) => own[attribute]).sort((a, b) => a - b);
    const quantile = (piece: number): number =>
      sorted[Math.round((piece * (sorted.length - 1)) / PIECES)];
    const breaks = [...new Set(Array.from({ length: PIECES + 1 }, (_, piece) => quantile(piece)))];
    const rises = breaks
      .slice(1)
      .map((end, piece) => weight * Math.log((1 + end) / (1 + breaks[piece])));
    return { breaks, rises };
  });
}

/** By piece: the share of it that lies below a value. */
function sharesBelow({ breaks, rises }: Penalty, value: number): number[] {
  return rises.map((_, piece) =>
    Math.min(1, Math.max(0, (value - breaks[piece]) / (breaks[piece + 1] - breaks[piece]))),
  );
}

/** For each piece of each attribute in turn: how much of its rise `own` saves against `other`. */
function savings(
  penalties: readonly Penalty[],
  own: readonly number[],
  other: readonly number[],
): number[] {
  return penalties.flatMap((penalty, attribute) => {
    const ours = sharesBelow(penalty, own[attribute]);
    return sharesBelow(penalty, other[attribute]).map((share, piece) => share - ours[piece]);
  });
}

/** A credit for each attribute that is better than its requirement, and a penalty for each worse. */
export function scoreOf(
  penalties: readonly Penalty[],
  own: readonly number[],
  requirements: readonly number[],
): number {
  const rises = penalties.flatMap((penalty) => penalty.rises);
  const shares = savings(penalties, own, requirements);
  return sumOf(shares, (share, at) => share * rises[at]);
}

/**
 * The least change of the rises under which every preference holds, if there is one. They may only
 * grow for an attribute that the user objected to, and only shrink for the others.
 */
export async function learn(
  penalties: readonly Penalty[],
  values: Values,
  preferences: readonly Preference[],
): Promise<Penalty[] | undefined> {
  const objected = new Set(preferences.flatMap(({ objections }) => objections));
  const pieces = penalties.flatMap(({ rises }, attribute) =>
    rises.map((rise) => ({ rise, grows: objected.has(attribute) })),
  );
  if (pieces.length === 0) return undefined;
  const variables = pieces.map(({ rise, grows }) =>
    grows
      ? { cost: 1, high: HIGHEST_RISE, real: true }
      : { cost: -1, low: -rise, high: 0, real: true },
  );
  const rows = preferences.map(({ better, worse }) => ({
    terms: [...savings(penalties, values[better], values[worse]).entries()],
    atLeast: MARGIN - scoreOf(penalties, values[better], values[worse]),
  }));
  const changes = (await minimise(variables, rows))?.values;
  if (!changes) return undefined;
  let at = 0;
  return penalties.map((own) => ({ ...own, rises: own.rises.map((rise) => rise + changes[at++]) }));
}
