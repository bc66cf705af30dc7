/**
 * A first guess of every point's worth from two passes, after Seiss, Trouborst and Schulz, "Test Point Insertion for
 * Scan-Based BIST". The derivatives are by the logarithms of the chances, since a point changes those manyfold.
 */
import { fanoutOf, INVERTED, OR, OUTPUT_SLOT, XOR } from "scanloom/sdk/circuit";
import type { Measures } from "./measures.js";
import type { Point, View } from "./view.js";

/** Past this factor, some other line is likely to be what keeps a fault hard. */
const MOST_FACTOR = 1000;

const gainOf = (before: number, after: number): number =>
  Math.log(Math.min(MOST_FACTOR, after / before));

/** By gate, the cost of the faults that are seen through it; and at `2 * gate + value`, that of those which need the value. */
function demandsOf(
  { circuit, faults }: View,
  measures: Measures,
  costs: Float64Array,
): Record<"flow" | "needs", Float64Array> {
  const { size, kind, faninStart, fanin } = circuit;
  const { start, edges } = fanoutOf(circuit);
  const { own, shown, edgeSeen } = measures;
  const flow = new Float64Array(size);
  const edgeFlow = new Float64Array(fanin.length);
  const needs = new Float64Array(2 * size);
  const ownNeeds = new Float64Array(2 * size);
  for (let fault = 0; fault < costs.length; fault++) {
    const [gate, good] = [faults.gate[fault], faults.stuck[fault] ^ 1];
    if (faults.slot[fault] === OUTPUT_SLOT) {
      flow[gate] += costs[fault];
      ownNeeds[2 * gate + good] += costs[fault];
    } else {
      const edge = faninStart[gate] + faults.slot[fault];
      edgeFlow[edge] += costs[fault];
      needs[2 * fanin[edge] + good] += costs[fault];
    }
  }
  for (let gate = 0; gate < size; gate++) {
    let [entering, ways] = [0, 0];
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
      entering += edgeFlow[edge];
    for (let edge = faninStart[gate]; kind[gate] < XOR && edge < faninStart[gate + 1]; edge++)
      needs[2 * fanin[edge] + Number(kind[gate] < OR)] += entering - edgeFlow[edge];
    flow[gate] += entering;
    if (measures.seen[gate] === 1) continue;
    for (let index = start[gate]; index < start[gate + 1]; index++) ways += edgeSeen[edges[index]];
    for (let index = start[gate]; ways > 0 && index < start[gate + 1]; index++)
      edgeFlow[edges[index]] += (flow[gate] * edgeSeen[edges[index]]) / ways;
  }
  for (let gate = size - 1; gate >= 0; gate--) {
    const [first, end] = [faninStart[gate], faninStart[gate + 1]];
    for (let at = 2 * gate; at < 2 * gate + 2; at++) {
      if (own[at] === 0) continue;
      const need = ownNeeds[at] + needs[at] * Math.min(1, own[at] / shown[at]);
      const value = (at ^ kind[gate]) & INVERTED;
      if (kind[gate] >= XOR) {
        for (let left = 0; end - first === 2 && left < 2; left++) {
          const [a, b] = [2 * fanin[first] + left, 2 * fanin[first + 1] + (left ^ value)];
          const share = (need * shown[a] * shown[b]) / own[at];
          needs[a] += share;
          needs[b] += share;
        }
        continue;
      }
      // One input is enough for the value that decides a gate; the other takes all.
      const decides = value === Number(kind[gate] >= OR);
      let ways = 0;
      for (let edge = first; edge < end; edge++) ways += shown[2 * fanin[edge] + value];
      for (let edge = first; ways > 0 && edge < end; edge++) {
        const input = 2 * fanin[edge] + value;
        needs[input] += decides ? (need * shown[input]) / ways : need;
      }
    }
  }
  return { flow, needs };
}

/** The `count` most promising observation points among the candidates, and as many control points. `costs` is by fault. */
export function shortlist(
  view: View,
  measures: Measures,
  costs: Float64Array,
  candidates: readonly Point[],
  count: number,
): Point[] {
  const { flow, needs } = demandsOf(view, measures, costs);
  const worth = Float64Array.from(candidates, ({ kind, gate }) => {
    if (kind === "observe") return flow[gate] * gainOf(measures.seen[gate], 1);
    const at = 2 * gate + Number(kind === "force-1");
    return needs[at] * gainOf(measures.own[at], (1 + measures.own[at]) / 2);
  });
  return [true, false].flatMap((observes) =>
    [...candidates.keys()]
      .filter((at) => worth[at] > 0 && (candidates[at].kind === "observe") === observes)
      .sort((a, b) => worth[b] - worth[a] || a - b)
      .slice(0, count)
      .map((at) => candidates[at]),
  );
}
