/** Where a few dummy flip-flops cover the most pairs: an integer program, as the problem is NP-hard. */
import { minimise, type Row } from "scanloom/sdk/math";
import { totalWeight } from "../delay-tests.js";

/** A pair is covered once each of its hops has a dummy. */
export interface Demand {
  readonly hops: readonly number[];
  readonly weight: number;
}

export interface Choice {
  readonly hops: readonly number[];
  readonly weight: number;
  /** False when the search was cut short: the choice is then the best found. */
  readonly optimal: boolean;
}

/** What some hops cover, less the hops that no covered pair needs. */
function choiceOf(demands: readonly Demand[], hops: ReadonlySet<number>, optimal: boolean): Choice {
  const covered = demands.filter((demand) => demand.hops.every((hop) => hops.has(hop)));
  const needed = [...new Set(covered.flatMap((demand) => demand.hops))].sort((a, b) => a - b);
  return { hops: needed, weight: totalWeight(covered), optimal };
}

/** Adds the demand with the most weight for each further hop, for as long as one fits. */
function greedyHops(demands: readonly Demand[], limit: number): Set<number> {
  const hops = new Set<number>();
  for (;;) {
    let [best, gain] = [[] as number[], 0];
    for (const demand of demands) {
      const missing = demand.hops.filter((hop) => !hops.has(hop));
      if (missing.length === 0 || hops.size + missing.length > limit) continue;
      if (demand.weight / missing.length > gain)
        [best, gain] = [missing, demand.weight / missing.length];
    }
    if (best.length === 0) return hops;
    for (const hop of best) hops.add(hop);
  }
}

/** `nodeLimit` bounds the branch-and-bound search by a count, so that reruns agree. */
export async function chooseDummies(
  all: readonly Demand[],
  limit: number,
  nodeLimit: number,
): Promise<Choice> {
  const merged = new Map<string, Demand>();
  for (const { hops, weight } of all.filter((demand) => demand.hops.length <= limit)) {
    const key = hops.toSorted((a, b) => a - b).join();
    merged.set(key, { hops, weight: weight + (merged.get(key)?.weight ?? 0) });
  }
  const demands = [...merged.values()];
  const hops = [...new Set(demands.flatMap((demand) => demand.hops))];
  if (hops.length <= limit) return choiceOf(demands, new Set(hops), true);

  // A row for each hop of each pair is a much tighter relaxation than one summed row for the pair.
  const variableOf = new Map(hops.map((hop, index) => [hop, demands.length + index]));
  const variables = [
    ...demands.map(({ weight }) => ({ cost: -weight, high: 1, real: true })),
    ...hops.map(() => ({ cost: 0, high: 1 })),
  ];
  const rows: Row[] = [
    { terms: [...variableOf.values()].map((hop) => [hop, -1]), atLeast: -limit },
  ];
  demands.forEach((demand, pair) => {
    const covered = [pair, -1] as const;
    for (const hop of demand.hops)
      rows.push({ terms: [covered, [variableOf.get(hop)!, 1]], atLeast: 0 });
  });
  const solution = await minimise(variables, rows, nodeLimit);
  const chosen = hops.filter((hop) => solution?.values[variableOf.get(hop)!]);
  const found = choiceOf(demands, new Set(chosen), solution?.optimal ?? false);

  if (found.optimal) return found;
  const greedy = choiceOf(demands, greedyHops(demands, limit), false);
  return greedy.weight > found.weight ? greedy : found;
}
