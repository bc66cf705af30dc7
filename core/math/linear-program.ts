import { solveProgram } from "./integer-program.js";

export interface LinearProgram {
  /** One for each variable; their weighted sum is minimised. */
  readonly costs: readonly number[];
  readonly bounds: readonly (readonly [low: number, high: number])[];
  readonly constraints: readonly {
    readonly terms: readonly (readonly [factor: number, variable: number])[];
    readonly atLeast: number;
  }[];
  readonly whole?: boolean;
}

const NODE_LIMIT = 20_000;

const term = (factor: number, variable: number): string =>
  ` ${factor < 0 ? "-" : "+"} ${Math.abs(factor)} x${variable}`;

/** The value of each variable, by HiGHS; `undefined` unless it proves them optimal. */
export async function solveLinearProgram({
  costs,
  bounds,
  constraints,
  whole,
}: LinearProgram): Promise<number[] | undefined> {
  const lines = [
    ["Minimize", ...costs.map(term), "Subject To"],
    ...constraints.map(({ terms, atLeast }) => [
      ...terms.map((each) => term(...each)),
      ` >= ${atLeast}`,
    ]),
    ["Bounds", ...bounds.map(([low, high], variable) => ` ${low} <= x${variable} <= ${high}`)],
    whole ? ["General", ...costs.map((_, variable) => ` x${variable}`)] : [],
    ["End"],
  ];
  const { optimal, valueOf } = await solveProgram(lines.flat(), NODE_LIMIT);
  if (!optimal) return undefined;
  const values = costs.map((_, variable) => valueOf(`x${variable}`));
  return whole ? values.map(Math.round) : values;
}
