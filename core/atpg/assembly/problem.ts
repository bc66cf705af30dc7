/** The test problem, as `../../circuit/faults/problem.ts` describes it. The caller sets every field. */
import { Vector, vector } from "./memory";

export const INVERTED = 1;
export const OR = 2;
export const XOR = 4;
export const INPUT = 6;

export let gateCount: i32 = 0;
export let inputCount: i32 = 0;
export let targetCount: i32 = 0;
export let legalGate: i32 = 0;
export let hasUnknowns: bool = false;

export let kinds: Vector<u8> = vector<u8>(0);
export let faninStart: Vector<i32> = vector<i32>(0);
export let fanin: Vector<i32> = vector<i32>(0);
export let fanoutStart: Vector<i32> = vector<i32>(0);
export let fanoutEdges: Vector<i32> = vector<i32>(0);
export let edgeGate: Vector<i32> = vector<i32>(0);
export let onlyEdge: Vector<i32> = vector<i32>(0);
export let observed: Vector<u8> = vector<u8>(0);
export let inputGates: Vector<i32> = vector<i32>(0);
export let targetGate: Vector<i32> = vector<i32>(0);
export let targetSlot: Vector<i32> = vector<i32>(0);
export let targetStuck: Vector<u8> = vector<u8>(0);
export let targetCondition: Vector<i32> = vector<i32>(0);

/** The gate that each of `fanoutEdges` enters. */
export let fanoutGates: Vector<i32> = vector<i32>(0);
/** By gate: the first that every path from it to an output passes; `gateCount` for none, and -1 without such a path. */
export let dominator: Vector<i32> = vector<i32>(0);

/** The edge that a target sits on, or -1 when it sits on a gate's output. */
export function edgeOf(target: i32): i32 {
  const slot = targetSlot[target];
  return slot < 0 ? -1 : faninStart[targetGate[target]] + slot;
}

/** The edge that the target's effect must pass first, or -1 at a stem. */
export function firstEdgeOf(target: i32): i32 {
  return targetSlot[target] < 0 ? onlyEdge[targetGate[target]] : edgeOf(target);
}

export function analyseStructure(): void {
  fanoutGates = vector<i32>(faninStart[gateCount]);
  dominator = vector<i32>(gateCount);
  for (let gate = gateCount - 1; gate >= 0; gate--) {
    let common = observed[gate] ? gateCount : -1;
    for (let branch = fanoutStart[gate]; branch < fanoutStart[gate + 1]; branch++) {
      let sink = edgeGate[fanoutEdges[branch]];
      fanoutGates[branch] = sink;
      if (dominator[sink] < 0 || common == gateCount) continue;
      if (common < 0) common = sink;
      while (common != sink) {
        if (common < sink) common = dominator[common];
        else sink = dominator[sink];
      }
    }
    dominator[gate] = common;
  }
}
