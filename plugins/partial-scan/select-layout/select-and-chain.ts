/** Chen, Lin and Hwang, "Layout Driven Selecting and Chaining of Partial Scan Flip-Flops". */
import { shortestCycle } from "scanloom/sdk/math";
import type { ProgressReporter } from "scanloom/sdk/plugin";
import type { Candidates } from "scanloom/sdk/selection";
import type { Channels, Span, Spot } from "../channels.js";
import { cycleGroups } from "./cycle-groups.js";
import { heaviestMatching, type WeightedEdge } from "./matching.js";

/** The flip-flops of a group that are considered, and the groups that each is offered to. */
const CHOICES = 8;
const NEIGHBOURS = 24;
/** Room beyond this many tracks is worth no more. */
const USEFUL_ROOM = 2;
const WEIGHT_SCALE = 1000;

/** A piece of chain, or a group of cycles from which one flip-flop is to be taken. */
interface Party {
  readonly chain?: readonly number[];
  /** Where it can be joined: the piece's ends, or the group's busiest flip-flops. */
  readonly ends: readonly number[];
  /** For each end: the share of the cycles that the group's busiest flip-flop breaks. */
  readonly gains: readonly number[];
}

/**
 * One chain through flip-flops that break every cycle but self-loops. `alpha` weighs the room in a
 * channel against the cycles broken.
 */
export async function growChain(
  { graph, weights, required }: Candidates,
  channels: Channels,
  spots: readonly Spot[],
  alpha: number,
  progress: ProgressReporter,
): Promise<number[]> {
  let chains: (readonly number[])[] = [...required].map((vertex) => [vertex]);
  const laid: Span[] = [];
  for (;;) {
    const { cycles, groups } = cycleGroups(graph.among(new Set(chains.flat()), false));
    const open = groups.flatMap((group): Party[] => {
      const ends = group.filter((vertex) => weights[vertex] < Infinity).slice(0, CHOICES);
      return ends.length > 0
        ? [{ ends, gains: ends.map((end) => cycles[end] / cycles[ends[0]]) }]
        : [];
    });
    await progress(chains.flat().length, graph.flipFlops, "flip-flops chosen");
    const pieces = chains.map((chain) => ({
      chain,
      ends: [chain[0], chain.at(-1)!],
      gains: [1, 1],
    }));
    const parties: Party[] = [...open, ...pieces];
    if (parties.length < 2 && open.length === 0) break;
    chains = parties.length === 1 ? [[open[0].ends[0]]] : matchRound(parties);
  }
  for (const span of laid) channels.lay(span, -1);
  return improve([...(chains[0] ?? [])]);

  function bestJoin(first: Party, second: Party): { ends: [number, number]; weight: number } {
    let best = { ends: [-1, -1] as [number, number], weight: -Infinity };
    first.ends.forEach((one, at) => {
      second.ends.forEach((other, to) => {
        const { room, from, to: end } = channels.roomiest(spots[one], spots[other]);
        // Of two ways with the same room, the shorter leaves more for later ones.
        const ease = Math.min(room, USEFUL_ROOM) - (end - from) / channels.columns;
        const weight = first.gains[at] + second.gains[to] + alpha * (1 + ease);
        if (weight > best.weight) best = { ends: [one, other], weight };
      });
    });
    return best;
  }

  function matchRound(parties: readonly Party[]): (readonly number[])[] {
    const columnOf = (party: number): number => spots[parties[party].ends[0]].column;
    // A connection uses tracks only for the columns that it spans, so near columns are the offers.
    const byColumn = [...parties.keys()].sort((a, b) => columnOf(a) - columnOf(b));
    const edges = byColumn.flatMap((one, at) =>
      byColumn.slice(at + 1, at + 1 + NEIGHBOURS).map((other): WeightedEdge => {
        const { weight } = bestJoin(parties[one], parties[other]);
        return [one, other, Math.round(WEIGHT_SCALE * weight)];
      }),
    );
    const unmatched = new Set(parties);
    const joined = heaviestMatching(edges).map(([one, other]) => {
      // Earlier pairs of this round may have used the room, so the ends are chosen afresh.
      const { ends } = bestJoin(parties[one], parties[other]);
      laid.push(...channels.layChain(ends.map((end) => spots[end])));
      const [head, tail] = [one, other].map((party, side) => {
        const { chain = [ends[side]] } = parties[party];
        unmatched.delete(parties[party]);
        return chain[0] === ends[side] ? chain : chain.toReversed();
      });
      return [...head.toReversed(), ...tail];
    });
    return [...joined, ...[...unmatched].flatMap(({ chain }) => (chain ? [chain] : []))];
  }

  /** The tracks that a chain adds. */
  function costOf(chain: readonly number[]): number {
    return channels.addedBy(chain.map((vertex) => spots[vertex]));
  }

  /** A round takes several flip-flops at once, so some turn out not to be needed. */
  function improve(chain: number[]): number[] {
    const edges = graph.among(required, false);
    let best = chain;
    let cost = costOf(best);
    const scanned = new Set(chain);
    for (const vertex of chain) {
      if (required.has(vertex) || shortestCycle(edges, vertex, scanned)) continue;
      const without = best.filter((each) => each !== vertex);
      const own = costOf(without);
      if (own > cost) continue;
      [best, cost] = [without, own];
      scanned.delete(vertex);
    }
    return best;
  }
}
