/** How tests pass through scan trees and their XOR trees. */
import type { Observation } from "scanloom/sdk/atpg";
import { groupsBy } from "scanloom/sdk/math";
import { broadcastAccess, defineLayers } from "scanloom/sdk/test";
import type { Access, Layer, LayerPlace } from "scanloom/sdk/test";

declare module "scanloom/sdk/test" {
  interface Layers {
    /** Each scan output shows the exclusive or of the chains that end at it. */
    xor: object;
  }
}

/** What an XOR tree shows of some paths, each given as what comes out of it, cycle by cycle. */
export function xorObservations(paths: readonly (readonly Observation[])[]): Observation[] {
  const sums: { columns: number[] }[] = [];
  for (const path of paths)
    path.forEach(({ columns }, cycle) =>
      (sums[cycle] ??= { columns: [] }).columns.push(...columns),
    );
  return sums;
}

function xorAccess(_: Layer, { chains }: LayerPlace): Access {
  return {
    aliasesOnly: true,
    view: ({ loads, unloads }) => ({
      loads,
      unloads: groupsBy(unloads, (_, chain) => chains[chain].scanOut).map(xorObservations),
    }),
  };
}

export const FOREST_LAYERS = defineLayers({ broadcast: broadcastAccess, xor: xorAccess });
