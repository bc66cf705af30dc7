/** Partitioning by size: scanning more registers, so that no kernel is too large (Gupta, chapter 6). */
import { DisjointSets } from "scanloom/sdk/math";
import type { Region } from "./cones.js";
import type { Survey } from "./partition.js";

/** A cloud is known by the root of its set of gates. */
interface CloudGraph {
  readonly gates: ReadonlyMap<number, number>;
  /** One for each unscanned flip-flop. */
  readonly arcs: readonly { instance: number; from: number; to: number }[];
  /** The clouds that scan flip-flops and ports feed. */
  readonly boundary: ReadonlySet<number>;
}

/** The pieces into which the unscanned flip-flops cut some gates. Those of one register stay together. */
function cloudGraphOf({ cones, wordOf }: Survey, live: ReadonlySet<number>): CloudGraph {
  const { problem, wires, inputs } = cones.view;
  const { size } = problem.circuit;
  const sets = new DisjointSets(size + wordOf.length);
  for (const gate of live) {
    if (wires.has(gate)) continue;
    for (const input of cones.inputsOf(gate)) if (live.has(input)) sets.join(gate, input);
  }
  problem.outputs.forEach(
    (gate, output) => live.has(gate) && sets.join(gate, size + wordOf[output]),
  );
  const gates = new Map<number, number>();
  const boundary = new Set<number>();
  const arcs = [];
  for (const gate of live) {
    const cloud = sets.find(gate);
    gates.set(cloud, (gates.get(cloud) ?? 0) + 1);
    const column = inputs[cones.inputOf.get(gate) ?? -1];
    const source = wires.get(gate);
    if (column && source === undefined) boundary.add(cloud);
    else if (column?.kind === "state" && live.has(source!))
      arcs.push({ instance: column.instance, from: sets.find(source!), to: cloud });
  }
  return { gates, arcs, boundary };
}

/** By cloud: its cluster. Each grows from the boundary, by the largest neighbour that still fits. */
function clustersOf({ gates, arcs, boundary }: CloudGraph, limit: number): Map<number, number> {
  const neighbours = new Map([...gates.keys()].map((cloud) => [cloud, new Set<number>()]));
  for (const { from, to } of arcs) {
    neighbours.get(from)!.add(to);
    neighbours.get(to)!.add(from);
  }
  const clusterOf = new Map<number, number>();
  const largestFirst = (a: number, b: number): number => gates.get(b)! - gates.get(a)! || a - b;
  const seeds = [...boundary].sort(largestFirst);
  for (const seed of [...seeds, ...gates.keys()]) {
    if (clusterOf.has(seed)) continue;
    const frontier = new Set([seed]);
    for (let room = limit; frontier.size > 0;) {
      const cloud = [...frontier].reduce((a, b) => (largestFirst(a, b) < 0 ? a : b));
      frontier.delete(cloud);
      if (cloud !== seed && gates.get(cloud)! > room) continue;
      clusterOf.set(cloud, seed);
      room -= gates.get(cloud)!;
      for (const next of neighbours.get(cloud)!) if (!clusterOf.has(next)) frontier.add(next);
    }
  }
  return clusterOf;
}

/** The unscanned flip-flops to scan so that the regions fall into parts of at most `limit` gates. */
export function cutBySize(
  survey: Survey,
  regions: readonly Region[],
  limit: number,
): { instances: Set<number>; largest: number } {
  const instances = new Set<number>();
  let largest = 0;
  for (const region of regions) {
    const live = survey.cones.gatesOf(region);
    largest = Math.max(largest, live.length);
    if (live.length <= limit) continue;
    const graph = cloudGraphOf(survey, new Set(live));
    const clusterOf = clustersOf(graph, limit);
    for (const { instance, from, to } of graph.arcs)
      if (clusterOf.get(from) !== clusterOf.get(to)) instances.add(instance);
  }
  return { instances, largest };
}
