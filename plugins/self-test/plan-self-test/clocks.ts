/** How many clocks each step of a segment takes, and so each segment. */
import { groupsBy, mostOf } from "scanloom/sdk/math";
import type { Wiring } from "../design/generators.js";
import { clocksForPatterns } from "../model/self-test.js";
import type { Partition, Segment, TestGroup } from "../model/self-test.js";
import { maximum, minimum } from "../numbers.js";
import { widthOf } from "./analysers.js";
import type { Draft, Roster } from "./drafts.js";
import type { Unit } from "./seeds.js";

export interface StepClocks {
  readonly seedClocks: number;
  readonly flushClocks: number;
  readonly unloadClocks: number;
  readonly sweepClocks: number;
  /** Of the segment that gives every register a known value; 0 without one. */
  readonly initialClocks: number;
}

/** Clocks until every stage holds the generator's sequence, and a pattern has reached the analysers. */
function flushOf({ kernels }: Partition, { tests, wirings }: Unit): number {
  const tail = mostOf(wirings, ({ polynomial, stages }) =>
    polynomial ? stages.length - polynomial[0] : 0,
  );
  const span = mostOf(tests, ({ endClocks, kernel }) => {
    const { levelled, cones } = kernels[kernel];
    const unlevelled = levelled ? 0 : mostOf(cones, (cone) => maximum([...cone.values()]));
    return maximum(endClocks) - minimum(endClocks) + unlevelled;
  });
  return tail + span + 1;
}

/** Clocks until all generators hold their seed, when each bit has the wiring that names it first. */
function seedingDepth(wirings: readonly Wiring[]): number {
  const depths = new Map<string, number>();
  let deepest = 0;
  for (const { stages } of wirings) {
    let depth = 0;
    for (const holders of stages) {
      const own = holders.map(({ cell, bit }) => `${cell} ${bit}`);
      for (const key of own) if (!depths.has(key)) depths.set(key, depth + 1);
      depth = own.length > 0 ? mostOf(own, (key) => depths.get(key)!) : depth + 1;
      deepest = Math.max(deepest, depth);
    }
  }
  return deepest;
}

/** `depth` is the most registers that a known value passes on its way from a generator. */
export function stepClocksOf(
  partition: Partition,
  drafts: readonly Draft[],
  roster: Roster,
  depth: number,
  { shiftOut, sweepClocks }: { shiftOut: boolean; sweepClocks: number },
): StepClocks {
  const units = drafts.flatMap((draft) => draft.units);
  const wirings = units.flatMap((unit) => unit.wirings);
  const flush = mostOf(units, (unit) => flushOf(partition, unit));
  const unloaded = groupsBy(drafts, ({ lastSegment }) => lastSegment).map((ending) =>
    ending.flatMap(({ receivers }) => receivers),
  );
  // A lone group of tests uses every register, and flushes them all itself.
  const initialises = drafts.length > 1 || drafts.some(({ tests }) => tests.length === 0);
  return {
    seedClocks: maximum([1, ...wirings.map(({ polynomial }) => polynomial?.[0] ?? 1)]),
    flushClocks: Math.max(flush, initialises ? 1 : depth),
    unloadClocks: shiftOut ? mostOf(unloaded, (registers) => widthOf(roster, registers)) : 0,
    sweepClocks,
    initialClocks: initialises ? seedingDepth(wirings) + depth + 1 : 0,
  };
}

/** Gives each group's last segment what the segments before leave it short of. Inner groups come first. */
export function segmentsFor(groups: readonly TestGroup[], steps: StepClocks): Segment[] {
  const { seedClocks, flushClocks, unloadClocks, sweepClocks, initialClocks } = steps;
  const closing = Math.max(1, unloadClocks);
  const latencies = groups.flatMap(({ tests }) => tests.map(({ embedding }) => embedding.latency));
  let period = 1;
  while (latencies.some((latency) => period % latency !== 0)) period++;
  const lengthFor = (clocks: number): number =>
    Math.ceil((Math.max(clocks, seedClocks + flushClocks + 1) + closing) / period) * period;
  const lengths = initialClocks > 0 ? [lengthFor(initialClocks)] : [];
  for (const { tests, firstSegment, lastSegment } of groups) {
    const longest = mostOf(tests, (test) =>
      clocksForPatterns(steps, test.embedding, test.patterns),
    );
    const before = lengths.slice(firstSegment, lastSegment).reduce((a, b) => a + b, 0);
    const need = tests.length > 0 ? longest : seedClocks + flushClocks + sweepClocks;
    lengths[lastSegment] = Math.max(lengths[lastSegment] ?? 0, lengthFor(need - before));
  }
  let end = 0;
  return lengths.map((clocks, index) => {
    const group = groups.find(({ lastSegment }) => lastSegment === index);
    const purpose = !group ? "initialise" : group.tests.length > 0 ? "test" : "sweep";
    const start = end;
    end += clocks;
    return { purpose, clocks, start };
  });
}
