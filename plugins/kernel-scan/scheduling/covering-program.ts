/** The one shape of integer program that scheduling needs: least cost, each row at least its bound. */
import { solveProgram } from "scanloom/sdk/math";

export interface Row {
  /** Pairs of a variable and its coefficient. */
  readonly terms: readonly (readonly [number, number])[];
  readonly atLeast: number;
}

/**
 * Whole numbers from 0 up, one for each cost; undefined if none were found within `nodeLimit`
 * nodes of the search. The answer is checked here, since the solver works to a tolerance.
 */
export async function minimise(
  costs: readonly number[],
  rows: readonly Row[],
  nodeLimit: number,
): Promise<{ values: number[]; optimal: boolean } | undefined> {
  const term = (variable: number, factor: number): string =>
    ` ${factor < 0 ? "-" : "+"} ${Math.abs(factor)} x${variable}`;
  const program = [
    "Minimize",
    costs.map((cost, variable) => term(variable, cost)),
    "Subject To",
    rows.flatMap(({ terms, atLeast }) => [
      terms.map(([variable, factor]) => term(variable, factor)).join("\n"),
      ` >= ${atLeast}`,
    ]),
    "General",
    costs.map((_, variable) => ` x${variable}`),
    "End",
  ];
  const { optimal, valueOf } = await solveProgram(program.flat(), nodeLimit);
  const values = costs.map((_, variable) => Math.max(0, Math.round(valueOf(`x${variable}`))));
  const holds = rows.every(
    ({ terms, atLeast }) =>
      terms.reduce((sum, [variable, factor]) => sum + factor * values[variable], 0) >= atLeast,
  );
  return holds ? { values, optimal } : undefined;
}
