/** Finds the rows of flip-flops that only pass a value on, so that a cycle need not copy each. */
import { IntList } from "../../math/int-list.js";

/** A shorter row is as quick to copy. */
const SHORTEST_LINE = 6;

/**
 * `sources` has the literal that each state loads, and `isRead` tells the states that anything else reads.
 * Returns for each line the literals of its stages that are in step with the first. All stages but
 * the first are made to load themselves in `sources`.
 */
export function takeDelayLines(
  sources: Int32Array,
  firstNode: number,
  isRead: (state: number) => boolean,
): Int32Array[] {
  const [NONE, SEVERAL] = [-1, -2];
  const follower = new Int32Array(sources.length).fill(NONE);
  for (let state = 0; state < sources.length; state++) {
    const read = (sources[state] >> 1) - firstNode;
    if (read >= 0 && read < sources.length)
      follower[read] = follower[read] === NONE && !isRead(read) ? state : SEVERAL;
  }
  const follows = new Uint8Array(sources.length);
  for (const state of follower) if (state >= 0) follows[state] = 1;

  const lines: Int32Array[] = [];
  const stages = new IntList();
  for (let first = 0; first < sources.length; first++) {
    if (follows[first]) continue;
    stages.length = 0;
    stages.push(2 * (firstNode + first));
    for (let state = follower[first], inverted = 0; state >= 0; state = follower[state])
      stages.push(2 * (firstNode + state) + (inverted ^= sources[state] & 1));
    if (stages.length < SHORTEST_LINE) continue;
    lines.push(stages.toArray());
    for (const literal of lines.at(-1)!.subarray(1))
      sources[(literal >> 1) - firstNode] = literal & ~1;
  }
  return lines;
}
