import type { Point } from "scanloom/sdk/math";
import type { Conflicts, PairSet } from "./conflicts.js";

export type Chains = readonly (readonly number[])[];

export interface Wiring {
  readonly points: readonly Point[];
  /** The chains of least wire, each cut into legs whose nodes may take each other's places. */
  readonly shortest: readonly Chains[];
  wireUm(chains: Chains): number;
  /** Chains that cost no more than those given, with the wires to their ports. */
  improve(chains: Chains, hop: (from: number, to: number) => number): Promise<Chains>;
  /** The chains of least cost, found without a look at the layout. */
  blindly(hop: (from: number, to: number) => number): Promise<Chains>;
}

export interface OrderProblem extends Wiring {
  readonly conflicts: Conflicts;
  readonly dummies: number;
  readonly seed: number;
}

export interface Order {
  readonly method: string;
  readonly chains: Chains;
  /** The nodes that a dummy flip-flop would follow. */
  readonly dummies: ReadonlySet<number>;
  readonly pairs: PairSet;
  readonly weight: number;
  readonly wireUm: number;
}

/** Every order tried, the shortest first, and the best of them. */
export type Orders = { readonly tried: readonly Order[]; readonly best: Order };

export function judged(
  problem: OrderProblem,
  method: string,
  chains: Chains,
  dummies: ReadonlySet<number>,
): Order {
  const pairs = problem.conflicts.allowedBy(chains, dummies);
  const weight = problem.conflicts.weightOfSet(pairs);
  return { method, chains, dummies, pairs, weight, wireUm: problem.wireUm(chains) };
}

export function shortestOrder(problem: OrderProblem): Order {
  return judged(
    problem,
    "shortest",
    problem.shortest.map((legs) => legs.flat()),
    new Set(),
  );
}
