import { MAXIMUM_DEGREE } from "scanloom/sdk/math";

export const FEWEST_STAGES = 8;
/** A smaller generator wastes bits. Only a design with few flip-flops gets one. */
const USUAL_STAGES = 32;
/** Room in the generator costs cycles only in the patterns that use it, and room in the chains in all. */
const GENERATOR_SHARE = 0.8;
const STAGES_PER_CHANNEL = 4;
/** Each chain costs about five gates, so shorter ones cost too much area for what they save. */
const SHORTEST_CHAIN = 32;
/** With more, errors cancel and unknown values hide too much in the compactor. */
const MOST_CHAINS_PER_CHANNEL = 200;
/** The sample does not hold the fault with most care bits, and a load cannot use quite all of its bits. */
const MARGIN = 1.1;

/**
 * A load has room for the generator's bits and for those of its shifts. That must do for the costliest fault, since a
 * pattern in the bypass takes as long as many others. The shifts alone do for a usual one. `cares` is in ascending order.
 */
export function sizesFor(
  cares: readonly number[],
  bits: number,
  channels: number,
  givenStages?: number,
): { chains: number; stages: number } {
  const [usual = 0, most = 0] = [cares[cares.length >> 1], cares.at(-1)];
  const room = MARGIN * most;
  const wanted = Math.max(GENERATOR_SHARE * room, USUAL_STAGES, STAGES_PER_CHANNEL * channels);
  const stages =
    givenStages ?? Math.max(FEWEST_STAGES, Math.ceil(Math.min(wanted, MAXIMUM_DEGREE, bits / 4)));
  const length = Math.max(SHORTEST_CHAIN, (room - stages) / channels, usual / channels);
  const each = Math.min(MOST_CHAINS_PER_CHANNEL, Math.floor(bits / channels / length));
  return { chains: channels * Math.max(2, each), stages };
}
