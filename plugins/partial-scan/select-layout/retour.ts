import { solveTour } from "scanloom/sdk/chains";
import type { Channels, Spot } from "../channels.js";

/** The tracks that a wire as long as the rows are wide is worth; this keeps the chain short. */
const TRACKS_PER_WIDTH = 0.3;
/** Tours count their costs to about a thousandth. */
const COST_SCALE = 1000;
const KICKS_PER_FLIP_FLOP = 20;

/**
 * The order of a chain again, now that its flip-flops are known, and with them the scan enable net,
 * which the matching cannot see and which takes about as many tracks as the chain.
 */
export function retour(
  chain: readonly number[],
  channels: Channels,
  spots: readonly Spot[],
  seed: number,
): readonly number[] {
  if (chain.length < 3) return chain;
  const stops = chain.map((vertex) => spots[vertex]);
  const enable = channels.layNet(stops);
  const costs = stops.map((from) =>
    Float32Array.from(stops, (to) => {
      const widths = channels.widthsBetween(from, to);
      return COST_SCALE * (channels.roomiest(from, to).share + TRACKS_PER_WIDTH * widths);
    }),
  );
  const ends = { first: () => 0, last: () => 0 };
  const tour = solveTour(
    { size: chain.length, symmetric: true, cost: (from, to) => costs[from][to], ends },
    { seed, kicks: KICKS_PER_FLIP_FLOP * chain.length },
  );
  const toured = Array.from(tour, (at) => chain[at]);
  const [before, after] = [chain, toured].map((order) =>
    channels.addedBy(order.map((vertex) => spots[vertex])),
  );
  for (const span of enable) channels.lay(span, -1);
  return after <= before ? toured : chain;
}
