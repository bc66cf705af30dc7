/** Linear and integer programs, solved by HiGHS. */

export interface Variable {
  readonly cost: number;
  /** 0 and no limit, unless given. */
  readonly low?: number;
  readonly high?: number;
  /** It need not be a whole number. */
  readonly real?: boolean;
}

/** A weighted sum of variables that must reach a bound. */
export interface Row {
  readonly terms: readonly (readonly [variable: number, factor: number])[];
  readonly atLeast: number;
}

type Solver = Awaited<ReturnType<typeof import("highs").default>>;
let solver: Promise<Solver> | undefined;

/** The solver works to about this precision. */
const TOLERANCE = 1e-5;

function programText(variables: readonly Variable[], rows: readonly Row[]): string {
  const term = (variable: number, factor: number): string =>
    ` ${factor < 0 ? "-" : "+"} ${Math.abs(factor)} x${variable}`;
  return [
    "Minimize",
    variables.map(({ cost }, variable) => term(variable, cost)),
    "Subject To",
    rows.flatMap(({ terms, atLeast }) => [...terms.map((each) => term(...each)), ` >= ${atLeast}`]),
    "Bounds",
    variables.map(({ low = 0, high = "inf" }, variable) => ` ${low} <= x${variable} <= ${high}`),
    "General",
    variables.flatMap(({ real }, variable) => (real ? [] : ` x${variable}`)),
    "End",
  ]
    .flat()
    .join("\n");
}

/**
 * The cheapest values that meet every row; undefined if none were found. The search ends after
 * `nodeLimit` nodes, not after some time, so that reruns agree. `optimal` is then false.
 */
export async function minimise(
  variables: readonly Variable[],
  rows: readonly Row[],
  nodeLimit = 20_000,
): Promise<{ values: number[]; optimal: boolean } | undefined> {
  // The package is CommonJS to the compiler, and an ES module with a default export to Node.
  solver ??= import("highs").then((module) =>
    (module.default as unknown as () => Promise<Solver>)(),
  );
  const { Status, Columns } = (await solver).solve(programText(variables, rows), {
    mip_rel_gap: 0,
    mip_max_nodes: nodeLimit,
  });
  const values = variables.map(({ real }, variable) => {
    const value = (Columns[`x${variable}`] as { Primal?: number } | undefined)?.Primal ?? 0;
    return real ? value : Math.round(value) + 0;
  });
  const holds = ({ terms, atLeast }: Row): boolean =>
    terms.reduce((sum, [variable, factor]) => sum + factor * values[variable], TOLERANCE) >=
    atLeast;
  return rows.every(holds) ? { values, optimal: Status === "Optimal" } : undefined;
}
