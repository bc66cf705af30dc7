/** When an acyclic kernel needs new input values (ACYST, in Gupta's thesis). */
import { OrderedQueue } from "../ordered-queue.js";
import type { FlipFlopGraph } from "./flip-flop-graph.js";

/**
 * The fewest frames, 0 among them, that separate the frames in each list. A list has the frames in
 * which one output reads one input, in ascending order.
 */
export function shortestSchedule(lists: Iterable<readonly number[]>): number[] {
  const latestBefore = new Map<number, number>();
  for (const frames of lists) {
    for (let at = 1; at < frames.length; at++)
      latestBefore.set(frames[at], Math.max(latestBefore.get(frames[at]) ?? 0, frames[at - 1]));
  }
  const schedule = [0];
  for (const [frame, earlier] of [...latestBefore].sort(([a], [b]) => a - b))
    if (earlier >= schedule[schedule.length - 1]) schedule.push(frame);
  return schedule;
}

/**
 * Gives, for each scan flip-flop or output that a source reaches, the lengths of the paths to it:
 * bit `k` is set by one through `k` unscanned flip-flops. Only what the source reaches is visited.
 */
export function pathLengths(
  graph: FlipFlopGraph,
  scanned: ReadonlySet<number>,
): (source: number) => bigint[] {
  const order = graph.order(scanned);
  const rankOf = new Map(order.map((vertex, rank) => [vertex, rank]));
  const queue = new OrderedQueue(order.length);
  return (source) => {
    const lengths = new Map<number, bigint>();
    const reach = (to: number, more: bigint): void => {
      lengths.set(to, (lengths.get(to) ?? 0n) | more);
      if (rankOf.has(to)) queue.add(rankOf.get(to)!);
    };
    for (const to of graph.successors[source]) reach(to, 1n);
    for (let rank = queue.take(); rank >= 0; rank = queue.take()) {
      const from = order[rank];
      const longer = lengths.get(from)! << 1n;
      lengths.delete(from);
      for (const to of graph.successors[from]) if (to !== from) reach(to, longer);
    }
    return [...lengths].flatMap(([to, set]) =>
      to >= graph.flipFlops || scanned.has(to) ? set : [],
    );
  };
}

/** Ports can change without a shift, so they have a schedule of their own. */
export function shiftSchedule(
  graph: FlipFlopGraph,
  scanned: ReadonlySet<number>,
  depth: number,
): { loadFrames: number[]; portFrames: number[] } {
  const lengthsFrom = pathLengths(graph, scanned);
  // A path of length `k` reads its source `k` frames before the last.
  const framesOf = (lengths: bigint): number[] =>
    [...lengths.toString(2).padStart(depth + 1, "0")].flatMap((bit, frame) =>
      bit === "1" ? frame : [],
    );
  const scheduleFor = (sources: readonly number[]): number[] =>
    shortestSchedule([...new Set(sources.flatMap(lengthsFrom))].map(framesOf));
  return {
    loadFrames: scheduleFor([...scanned]),
    portFrames: scheduleFor([...graph.successors.keys()].slice(graph.flipFlops)),
  };
}
