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
import { manhattan } from "scanloom/sdk/layout";
import { Random, sumOf } from "scanloom/sdk/math";
import type { Resources } from "scanloom/sdk/plugin";
import { alignSegment, type Alignment } from "./align.js";
import { anneal } from "./anneal.js";
import { conflicts, needsOf } from "./cubes.js";
import { shortestSegments, type RouteRequest } from "./routes.js";
import { surchargesOf, type Segments, type Wiring } from "./wiring.js";

export interface SegmentRequest extends RouteRequest {
  readonly trial: Trial;
  /** The wire of as many plain chains, and the multiple of it that the segments may take. */
  readonly plainUm: number;
  readonly wireBudget: number;
  readonly order: "wirelength" | "power";
}

/** Moving a flip-flop by a mean hop must spare this share of the patterns a conflict. */
const CONFLICTS_PER_HOP = 0.02;
/** Rounds of finding the faults that broadcast blocks and aligning anew. Serial mode takes the rest. */
const REPAIR_ROUNDS = 6;
/** Keeping one fault from being blocked is worth this many conflicts, and as many hops. */
const BLOCKING_COST = 10;
/** The share of the spare wire that the matchings may take. */
const MATCHING_SHARE = 0.5;
/** So often the price of wire doubles before a segment is left unmatched. */
const PRICE_STEPS = 8;
/** In the order for power, transitions count this many times as much as wire. */
const POWER_OVER_WIRE = 8;

function sumOfHops(hop: HopCosts["hop"], path: readonly number[]): number {
  return path.reduce((sum, node, at) => (at > 0 ? sum + hop(path[at - 1], node) : 0), 0);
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
  { trial, costs, wiring, order }: SegmentRequest,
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
  const { scanIn, scanOut } = wiring.endsOf(segments);
  const pool = groups.map((group) => Number(group.length < segments.length));
  // The short segments end one depth sooner, which is near enough.
  const [path] = await orderChains(
    {
      ...groupCosts,
      chains: [depths],
      pool,
      bits: pool.map(() => 1),
      keepLengths: true,
      enter: (_, depth) => sumOf(groups[depth], (cell) => manhattan(scanIn, wiring.entries[cell])),
      leave: (_, depth) => sumOf(groups[depth], (cell) => manhattan(wiring.exits[cell], scanOut)),
    },
    {
      seed: resources.seed,
      effort: 1,
      progress: (done, total) => resources.progress(done, total, "passes"),
    },
  );
  return segments.map((segment) => path.flatMap((depth) => segment[depth] ?? []));
}

/** Matches each segment against those before it, with wire as dear as it must be for `spareUm` to do. */
function matched(start: Segments, alignment: Alignment, wiring: Wiring, spareUm: number): Segments {
  const surcharge = (cells: readonly number[]): number => surchargesOf(alignment.costs, cells);
  const leastUm = wiring.lengthUm(start);
  let segments = start;
  for (let index = 1; index < start.length; index++) {
    const limitUm = leastUm + (spareUm * index) / (start.length - 1);
    for (let step = 0; step < PRICE_STEPS; step++) {
      const priced = { ...alignment, wirePrice: alignment.wirePrice * 2 ** step };
      const cells = alignSegment(start[index], segments.slice(0, index), priced);
      const trial = segments.with(index, cells);
      if (wiring.lengthUm(trial) > limitUm || surcharge(cells) > surcharge(start[index])) continue;
      segments = trial;
      break;
    }
  }
  return segments;
}

/** The segments, longest first, as lists of the trial's elements. */
export async function planSegments(
  request: SegmentRequest,
  resources: Resources,
): Promise<{ segments: Segments; leastUm: number }> {
  const { trial, costs, wiring, wireBudget, plainUm } = request;
  const columns = trial.inputColumns.flat();
  const shortest = await shortestSegments(request, resources);
  const leastUm = wiring.lengthUm(shortest);
  // Without any wire to spare, broadcast would block many faults.
  const limitUm = wireBudget * (leastUm <= wireBudget * plainUm ? plainUm : leastUm);

  const { cubes } = await trialCubes(trial.model.problem, resources);
  const needs = columns.map((column) => needsOf(cubes, column));
  const hops = shortest.flatMap((cells) =>
    cells.slice(1).map((cell, at) => costs.hop(cells[at], cell)),
  );
  const usualHop = hops.sort((a, b) => a - b)[hops.length >> 1] || 1;
  const wirePrice = (CONFLICTS_PER_HOP * (cubes.length + 1)) / usualHop;
  const spareUm = MATCHING_SHARE * (limitUm - leastUm);
  let segments = matched(shortest, { costs, needs, wirePrice }, wiring, spareUm);

  // By two flip-flops: how many faults were seen to need them at different values.
  const opposed = columns.map(() => new Map<number, number>());
  const blocking = BLOCKING_COST * (1 + wirePrice * usualHop);
  const clash = (one: number, other: number): number =>
    conflicts(needs[one], needs[other]) + blocking * (opposed[one].get(other) ?? 0);
  const random = new Random(resources.seed);
  const trades = request.partition === "regions";
  const annealing = { costs, wiring, clash, wirePrice, usualHop, limitUm, trades, random };
  const finder = new LossFinder(trial.model.problem, resources);
  for (let round = 0; round <= REPAIR_ROUNDS; round++) {
    segments = anneal(segments, { ...annealing, gentle: round > 0 });
    if (round === REPAIR_ROUNDS) break;
    const witnesses = await finder.find(broadcastView(trial, segments).problem);
    if (witnesses.length === 0) break;
    for (const witness of witnesses) {
      for (const [zero, one] of opposedPairs(witness, columns)) {
        const count = (opposed[zero].get(one) ?? 0) + 1;
        opposed[zero].set(one, count);
        opposed[one].set(zero, count);
      }
    }
  }

  const ordered = await orderGroups(segments, request, resources);
  const isBetter =
    request.order === "power" || wiring.lengthUm(ordered) < wiring.lengthUm(segments);
  return { segments: isBetter ? ordered : segments, leastUm };
}
