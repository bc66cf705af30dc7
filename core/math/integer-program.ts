type Solver = Awaited<ReturnType<typeof import("highs").default>>;
let solver: Promise<Solver> | undefined;

export interface Solution {
  /** False when the search was cut short or the program has no solution. */
  readonly optimal: boolean;
  /** The best value found for a variable; 0 if there is none. */
  valueOf(variable: string): number;
}

/** Solves a program in LP format with HiGHS. A count of nodes bounds the search, so reruns agree. */
export async function solveProgram(lines: readonly string[], nodeLimit: number): Promise<Solution> {
  // The package is CommonJS to the compiler, and an ES module with a default export to Node.
  solver ??= import("highs").then((module) =>
    (module.default as unknown as () => Promise<Solver>)(),
  );
  const { Status, Columns } = (await solver).solve(lines.join("\n"), {
    mip_rel_gap: 0,
    mip_max_nodes: nodeLimit,
  });
  return {
    optimal: Status === "Optimal",
    valueOf: (variable) => (Columns[variable] as { Primal?: number } | undefined)?.Primal ?? 0,
  };
}
