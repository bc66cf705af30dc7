/** When an acyclic kernel needs new input values (ACYST, in Gupta's thesis). */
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

/** For each scan flip-flop or output that a source reaches: bit `k` is set by a path of length `k`. */
export function pathLengths(
  graph: FlipFlopGraph,
  scanned: ReadonlySet<number>,
  order: readonly number[],
  source: number,
): bigint[] {
  const lengths = new Map(graph.successors[source].map((to) => [to, 1n]));
  for (const from of order) {
    const own = lengths.get(from);
    if (own === undefined) continue;
    for (const to of graph.successors[from])
      if (to !== from) lengths.set(to, (lengths.get(to) ?? 0n) | (own << 1n));
  }
  return [...lengths].flatMap(([to, set]) => (to >= graph.flipFlops || scanned.has(to) ? set : []));
}

/** Ports can change without a shift, so they have a schedule of their own. */
export function shiftSchedule(
  graph: FlipFlopGraph,
  scanned: ReadonlySet<number>,
  depth: number,
): { loadFrames: number[]; portFrames: number[] } {
  const order = graph.order(scanned);
  const frames = Array.from({ length: depth + 1 }, (_, frame) => frame);
  const scheduleFor = (sources: readonly number[]): number[] => {
    const sets = new Set(sources.flatMap((source) => pathLengths(graph, scanned, order, source)));
    return shortestSchedule(
      [...sets].map((set) => frames.filter((frame) => (set >> BigInt(depth - frame)) & 1n)),
    );
  };
  return {
    loadFrames: scheduleFor([...scanned]),
    portFrames: scheduleFor([...graph.successors.keys()].slice(graph.flipFlops)),
  };
}
