import { generateForModel, type Draft, type EffortName } from "scanloom/sdk/atpg";
import type { TestProblem } from "scanloom/sdk/circuit";
import { Random } from "scanloom/sdk/math";
import type { Resources } from "scanloom/sdk/plugin";
import { countDetections } from "./detections.js";
import { OverlapSearch, type Breadth, type OverlapRequest } from "./search.js";

/** Further passes are made while their patterns times gates stay within `passWork`. */
const OVERLAP_EFFORTS: Record<EffortName, Breadth & { passes: number; passWork: number }> = {
  low: { tries: 6, trialWork: 2e6, passes: 1, passWork: 0 },
  normal: { tries: 16, trialWork: 2e7, passes: 3, passWork: 5e5 },
  high: { tries: 32, trialWork: 2e8, passes: 8, passWork: 2e7 },
};
const HIGHER_EFFORT = { low: "normal", normal: "high", high: undefined } as const;
/** A program that keeps this share of the cycles of full loads has gained next to nothing. */
const POOR_SHARE = 0.95;
const RANKING_PATTERNS = 1024;
const CHANCE_EXPONENT = 0.3;

export interface Overlapped {
  readonly draft: Draft;
  readonly chainTestCycles: number;
  /** Of full loads of the compact set, without the chain test. */
  readonly fullScanCycles: number;
}

/**
 * A fault that few patterns detect, compact or random, will not be met by chance and so counts for
 * much. The square is the one of Kyotani and others.
 */
function startingWeights(problem: TestProblem, counts: Int32Array, seed: number): Float64Array {
  const patterns = new Random(seed).patterns(RANKING_PATTERNS, problem.inputs.length);
  const byChance = countDetections(problem, patterns).counts;
  return Float64Array.from(counts, (count, target) =>
    count > 0 ? count ** -2 * (1 + byChance[target]) ** -CHANCE_EXPONENT : 0,
  );
}

/** The shortest program found, which is never longer than full scan with the given patterns. */
export async function overlapPatterns(
  request: OverlapRequest,
  resources: Resources,
): Promise<Overlapped> {
  const { problem } = request.model;
  const effort = OVERLAP_EFFORTS[request.effort];
  const search = new OverlapSearch(request, resources);
  const { fullScanCycles } = search;
  const chainTestCycles = search.opening.cycles;
  let weights = startingWeights(problem, search.counts, resources.seed);
  let best: Draft | undefined;
  for (let pass = 0, work = 0; pass < effort.passes && work <= effort.passWork; pass++) {
    // A pass that cannot win is finished only for what it teaches the next.
    const isLost = ({ cycles, patterns }: Draft): boolean =>
      cycles >= Math.min(best?.cycles ?? Infinity, chainTestCycles + fullScanCycles) &&
      (pass === effort.passes - 1 || work + patterns * problem.circuit.size > effort.passWork);
    const outcome = await search.run(weights, effort, isLost);
    if (!outcome) break;
    const { draft, detectedBy } = outcome;
    if (!best || draft.cycles < best.cycles) best = draft;
    work += draft.patterns * problem.circuit.size;
    // What was left for the end had loads all to itself, so the next pass takes it sooner.
    const lateness = (target: number): number =>
      (detectedBy[target] - chainTestCycles) / (draft.cycles - chainTestCycles);
    weights = weights.map((weight, target) => weight * (1 + 2 * lateness(target) ** 4));
  }
  const draft = best && best.cycles - chainTestCycles < fullScanCycles ? best : search.fullScan();
  return { draft, chainTestCycles, fullScanCycles };
}

/**
 * Where patterns need nearly every bit, overlap gains next to nothing, and more effort in making
 * the compact set smaller pays better. Returns the shorter of the two programs.
 */
export async function overlapOrCompact(
  request: OverlapRequest,
  resources: Resources,
): Promise<Overlapped> {
  const overlapped = await overlapPatterns(request, resources);
  const { draft, chainTestCycles, fullScanCycles } = overlapped;
  const effort = HIGHER_EFFORT[request.effort];
  if (!effort || draft.cycles - chainTestCycles < POOR_SHARE * fullScanCycles) return overlapped;
  const set = (await generateForModel(request.model, effort, resources, request.fill)).patterns;
  const patterns = set.patterns.map(({ inputs }) => inputs);
  const search = new OverlapSearch({ ...request, patterns }, resources);
  if (search.fullScanCycles >= draft.cycles - chainTestCycles) return overlapped;
  return { draft: search.fullScan(), chainTestCycles, fullScanCycles: search.fullScanCycles };
}
