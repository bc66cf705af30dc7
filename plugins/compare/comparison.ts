/** What test methods cost on one design. */

/** Each figure that methods are compared by, with its metric. Only coverage is better when higher. */
export const FIGURES = {
  area: { metric: "addedArea", title: "Added area" },
  wire: { metric: "testWireUm", title: "Added wire, µm" },
  pins: { metric: "addedPins", title: "Added pins" },
  cycles: { metric: "testCycles", title: "Test cycles" },
  coverage: { metric: "testCoverage", title: "Test coverage, %" },
  power: { metric: "togglesPerCycle", title: "Toggles a cycle" },
} as const;

export type Figure = keyof typeof FIGURES;
export type Figures = Readonly<Record<Figure, number>>;
export const FIGURE_NAMES = Object.keys(FIGURES) as Figure[];

export interface RankedMethod {
  readonly name: string;
  readonly figures: Figures;
  /** How long its run took. */
  readonly seconds: number;
  /** The weighted cost; lower is better. */
  readonly score: number;
  /** No other ranked method is at least as good in every figure and better in one. */
  readonly onFront: boolean;
}

export interface LeftOutMethod {
  readonly name: string;
  readonly reason: string;
  /** Set if it was run, and broke a limit. */
  readonly figures?: Figures;
}

export interface Comparison {
  /** The best first. */
  readonly ranked: readonly RankedMethod[];
  readonly leftOut: readonly LeftOutMethod[];
}
