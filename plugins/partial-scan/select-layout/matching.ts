import { createRequire } from "node:module";

export type WeightedEdge = [first: number, second: number, weight: number];

const blossom = createRequire(import.meta.url)("edmonds-blossom-fixed") as (
  edges: WeightedEdge[],
  mostPairs: boolean,
) => number[];

/** The edges of the heaviest matching among those with the most pairs. Weights are whole numbers. */
export function heaviestMatching(edges: WeightedEdge[]): WeightedEdge[] {
  const mates = blossom(edges, true);
  return edges.filter(([first, second]) => mates[first] === second);
}
