import { FIGURE_NAMES, type Figure, type Figures, type RankedMethod } from "../comparison.js";

/** The most of each figure, and the least coverage. */
export type Limits = Partial<Figures>;

function costOf(figures: Limits, figure: Figure): number {
  return figure === "coverage" ? -figures.coverage! : figures[figure]!;
}

export function brokenLimits(figures: Figures, limits: Limits): string[] {
  return FIGURE_NAMES.filter(
    (figure) => limits[figure] !== undefined && costOf(figures, figure) > costOf(limits, figure),
  ).map((figure) => `${figure} is ${figures[figure]} against a limit of ${limits[figure]}`);
}

function dominates(one: Figures, other: Figures): boolean {
  const gains = FIGURE_NAMES.map((figure) => costOf(other, figure) - costOf(one, figure));
  return gains.every((gain) => gain >= 0) && gains.some((gain) => gain > 0);
}

/** Each figure counts as a multiple of that of full scan, and coverage by the points that it loses. */
function scoreOf(figures: Figures, fullScan: Figures, weights: Figures): number {
  const score = FIGURE_NAMES.reduce((sum, figure) => {
    const cost =
      figure === "coverage"
        ? fullScan.coverage - figures.coverage
        : figures[figure] / (Math.abs(fullScan[figure]) || 1);
    return sum + weights[figure] * cost;
  }, 0);
  return Number(score.toFixed(3));
}

export function rank(
  methods: readonly Pick<RankedMethod, "name" | "figures" | "seconds">[],
  fullScan: Figures,
  weights: Figures,
): RankedMethod[] {
  return methods
    .map(({ name, figures, seconds }) => ({
      name,
      seconds,
      figures,
      score: scoreOf(figures, fullScan, weights),
      onFront: !methods.some((other) => dominates(other.figures, figures)),
    }))
    .sort((a, b) => a.score - b.score || Number(b.onFront) - Number(a.onFront));
}
