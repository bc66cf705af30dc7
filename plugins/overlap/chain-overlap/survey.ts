import { JobRunner, trialCubes, type Trial } from "scanloom/sdk/atpg";
import { allTargets } from "scanloom/sdk/circuit";
import { mostOf, sumOf } from "scanloom/sdk/math";
import { X } from "scanloom/sdk/netlist";
import type { Resources } from "scanloom/sdk/plugin";
import { FaultResponses } from "scanloom/sdk/simulation";
import { countDetections } from "../search/detections.js";
import { faultScores } from "./scores.js";

/** A fault that more patterns than this detect adds next to nothing to a score. */
const MAXIMUM_DETECTIONS = 8;
const SAMPLES_PER_PATTERN = 4;

/** One hard fault: the flip-flops that its test sets, and those that can show it. */
interface Demand {
  readonly set: readonly number[];
  /** Empty when a port shows it. */
  readonly shownBy: readonly number[];
}

export interface Survey {
  readonly dontCares: Float64Array;
  readonly faults: Float64Array;
  /** For each trial pattern, a few faults that no other detects. */
  readonly demands: readonly (readonly Demand[])[];
}

function cellsByColumn(columns: Trial["inputColumns"]): Map<number, number> {
  return new Map(columns.flatMap((own, cell) => own.map((column) => [column, cell] as const)));
}

/** What a trial test set asks of each flip-flop. */
export async function surveyOf(
  { model, inputColumns, outputColumns }: Trial,
  resources: Resources,
): Promise<Survey> {
  const { problem } = model;
  const { patterns, cubes } = await trialCubes(problem, resources);
  const { counts } = countDetections(problem, patterns);
  const rare = allTargets(problem).filter((target) => counts[target] <= MAXIMUM_DETECTIONS);
  const { builder, simulator } = new JobRunner(problem);
  const responses = new FaultResponses(problem);
  const [setBy, shownAt] = [inputColumns, outputColumns].map(cellsByColumn);
  const sightings = new Map<number, number[]>();
  const demands: Demand[][] = [];
  for (const [index, pattern] of patterns.entries()) {
    const detected: number[] = [];
    simulator.load([pattern]);
    simulator.detect(rare, (target) => detected.push(target));
    responses.load(pattern);
    const shownBy = (target: number): number[] => {
      const failing = responses.failingColumns(target);
      const atPort = failing.some((column) => model.outputs[column].kind === "port");
      return atPort ? [] : failing.flatMap((column) => shownAt.get(column) ?? []);
    };
    for (const target of detected)
      sightings.set(target, (sightings.get(target) ?? []).concat(shownBy(target)));
    const own = detected.filter((target) => counts[target] === 1);
    const stride = Math.ceil(own.length / SAMPLES_PER_PATTERN);
    demands.push(
      own
        .filter((_, at) => at % stride === 0)
        .map((target) => {
          const care = builder.neededInputs(pattern, Int32Array.of(target));
          const set = [...setBy].flatMap(([column, cell]) => (care[column] ? cell : []));
          return { set, shownBy: shownBy(target) };
        }),
    );
    await resources.progress(index + 1, patterns.length, "patterns surveyed");
  }
  const dontCares = Float64Array.from(inputColumns, (columns) =>
    sumOf(cubes, (cube) => Number(columns.every((column) => cube[column] === X))),
  );
  return { dontCares, faults: faultScores([...sightings.values()], inputColumns.length), demands };
}

/** So many of a test's deepest bits can be had by chance, from what the chain holds. */
const LUCKY_BITS = 3;

/**
 * A figure that grows with the length of the test, for the order that follows the scores exactly:
 * the shifts that each sampled fault needs to be set up and seen.
 */
export function estimatedShifts({ demands }: Survey, scores: Float64Array): number {
  const depth = new Int32Array(scores.length);
  [...scores.keys()]
    .sort((a, b) => scores[a] - scores[b])
    .forEach((cell, rank) => (depth[cell] = rank));
  const shiftsFor = ({ set, shownBy }: Demand): number => {
    const depths = Int32Array.from(set, (cell) => depth[cell] + 1).sort();
    const toSet = depths.at(-1 - LUCKY_BITS) ?? 0;
    const nearestOut = mostOf(shownBy, (cell) => depth[cell]);
    return Math.max(toSet, shownBy.length > 0 ? scores.length - nearestOut : 0);
  };
  return sumOf(demands, (own) =>
    own.reduce((shifts, demand) => shifts + shiftsFor(demand) / own.length, 0),
  );
}
