/** Illinois scan after Banerjee, Mathew, Pradhan, Bhattacharya and Mohanty, "A Routing-Aware ILS Design Technique". */
import {
  LossFinder,
  opposedPairs,
  separateObservations,
  tiedSources,
  trialCubes,
  viewOf,
} from "scanloom/sdk/atpg";
import type { Trial, View } from "scanloom/sdk/atpg";
import { orderChains, type HopCosts } from "scanloom/sdk/chains";
import { splitIntoRegions } from "scanloom/sdk/layout";
import type { Resources } from "scanloom/sdk/plugin";
import { alignSegment } from "./align.js";
import { conflicts, needsOf } from "./cubes.js";

export interface SegmentRequest {
  readonly trial: Trial;
  readonly costs: HopCosts;
  readonly segments: number;
  readonly partition: "regions" | "rings";
  readonly order: "wirelength" | "power";
}

/** Moving a flip-flop by a mean hop must spare this share of the patterns a conflict. */
const CONFLICTS_PER_HOP = 0.02;
/** Rounds of finding the faults that broadcast blocks and aligning anew. Serial mode takes the rest. */
const REPAIR_ROUNDS = 6;
/** In the order for power, transitions count this many times as much as wire. */
const POWER_OVER_WIRE = 8;

function sumOfHops(hop: HopCosts["hop"], path: readonly number[]): number {
  return path.reduce((sum, node, at) => (at > 0 ? sum + hop(path[at - 1], node) : 0), 0);
}

/** Orders each list by itself. Nodes in `pinned` keep their places. */
function shortestPaths(
  lists: readonly (readonly number[])[],
  costs: HopCosts,
  { seed, progress }: Resources,
  pinned = -1,
): Promise<number[][]> {
  const pool = new Int32Array(costs.points.length);
  lists.forEach((nodes, list) =>
    nodes.forEach((node) => (pool[node] = node === pinned ? lists.length : list)),
  );
  const [bits, free] = [pool.map(() => 1), (): number => 0];
  return orderChains(
    { ...costs, chains: lists, pool, bits, keepLengths: true, enter: free, leave: free },
    { seed, effort: 1, progress: (done, total) => progress(done, total, "passes") },
  );
}

function groupsOf(segments: readonly (readonly number[])[]): number[][] {
  return segments[0].map((_, depth) => segments.flatMap((segment) => segment[depth] ?? []));
}

function broadcastView(
  { model, inputColumns }: Trial,
  segments: readonly (readonly number[])[],
): View {
  const ties = groupsOf(segments).map((group) => group.map((cell) => inputColumns[cell][0]));
  const sources = tiedSources(model.inputs.length, ties);
  return viewOf(model.problem, sources, separateObservations(model.outputs.keys()));
}

/** Orders the depths of all segments at once. A depth that the short segments lack stays last. */
async function orderGroups(
  segments: readonly (readonly number[])[],
  { trial, costs, order }: SegmentRequest,
  resources: Resources,
): Promise<number[][]> {
  const groups = groupsOf(segments);
  const depths = [...groups.keys()];
  const hop = (from: number, to: number): number => {
    let sum = 0;
    for (let segment = Math.min(groups[from].length, groups[to].length); segment-- > 0;)
      sum += costs.hop(groups[from][segment], groups[to][segment]);
    return sum;
  };
  let groupCosts: HopCosts = { ...costs, hop, points: groups.map(([cell]) => costs.points[cell]) };
  if (order === "power") {
    const view = broadcastView(trial, segments);
    const { cubes } = await trialCubes(view.problem, resources);
    const needs = groups.map(([cell]) =>
      needsOf(cubes, view.sourceOf[trial.inputColumns[cell][0]]),
    );
    const transitions = (from: number, to: number): number => conflicts(needs[from], needs[to]);
    const weighted = (sumOfHops(transitions, depths) * depths.length) / 2;
    const price = (POWER_OVER_WIRE * sumOfHops(hop, depths)) / Math.max(1, weighted);
    groupCosts = {
      ...groupCosts,
      breadth: 32,
      carried: (from, to) => price * transitions(from, to),
    };
  }
  const partial = groups.findIndex((group) => group.length < segments.length);
  const [path] = await shortestPaths([depths], groupCosts, resources, partial);
  return segments.map((segment) => path.flatMap((depth) => segment[depth] ?? []));
}

/** The segments, longest first, as lists of the trial's elements. */
export async function planSegments(
  request: SegmentRequest,
  resources: Resources,
): Promise<number[][]> {
  const { trial, costs } = request;
  const columns = trial.inputColumns.flat();
  const spots =
    request.partition === "rings"
      ? costs.points.map(({ x, y }) => ({ x: Math.hypot(x, y), y: 0 }))
      : costs.points;
  const segments = await shortestPaths(splitIntoRegions(spots, request.segments), costs, resources);

  const { cubes } = await trialCubes(trial.model.problem, resources);
  const hops = segments.flatMap((cells) =>
    cells.slice(1).map((cell, at) => costs.hop(cells[at], cell)),
  );
  const usualHop = hops.sort((a, b) => a - b)[hops.length >> 1] || 1;
  const alignment = {
    costs,
    needs: columns.map((column) => needsOf(cubes, column)),
    opposed: columns.map(() => new Set<number>()),
    wirePrice: (CONFLICTS_PER_HOP * (cubes.length + 1)) / usualHop,
  };
  for (let index = 1; index < segments.length; index++)
    segments[index] = alignSegment(segments[index], segments.slice(0, index), alignment);

  const finder = new LossFinder(trial.model.problem, resources);
  for (let round = 0; round < REPAIR_ROUNDS; round++) {
    const witnesses = await finder.find(broadcastView(trial, segments).problem);
    if (witnesses.length === 0) break;
    for (const witness of witnesses) {
      for (const [zero, one] of opposedPairs(witness, columns)) {
        alignment.opposed[zero].add(one);
        alignment.opposed[one].add(zero);
      }
    }
    segments.forEach((segment, index) => {
      const others = segments.toSpliced(index, 1);
      const blocks = (cell: number, depth: number): boolean =>
        others.some((other) => alignment.opposed[cell].has(other[depth]));
      if (segment.some(blocks)) segments[index] = alignSegment(segment, others, alignment);
    });
  }
  return orderGroups(segments, request, resources);
}
