/** How many clocks each step of a segment takes, and so each segment. */
import type { Wiring } from "../design/generators.js";
import { registerAt } from "../model/data-path.js";
import { clocksForPatterns } from "../model/self-test.js";
import type { Partition, Segment, SelfTestPlan, TestGroup } from "../model/self-test.js";
import type { Draft, Roster } from "./drafts.js";
import type { Unit } from "./seeds.js";

export interface StepClocks extends Pick<
  SelfTestPlan,
  "seedClocks" | "flushClocks" | "unloadClocks"
> {
  readonly sweepClocks: number;
  /** Of the segment that gives every register a known value; 0 without one. */
  readonly initialClocks: number;
}

const most = (values: readonly number[], least = 0): number =>
  values.reduce((a, b) => Math.max(a, b), least);

/** Clocks until every stage holds the generator's sequence, and a pattern has reached the analysers. */
function flushOf({ kernels }: Partition, { tests, wirings }: Unit): number {
  const tail = most(
    wirings.map(({ polynomial, stages }) => stages.length - (polynomial?.[0] ?? stages.length)),
  );
  const spans = tests.map(({ endClocks, kernel }) => {
    const { levelled, cones } = kernels[kernel];
    const unlevelled = levelled ? 0 : most(cones.flatMap((cone) => [...cone.values()]));
    const earliest = endClocks.reduce((a, b) => Math.min(a, b));
    return most(endClocks, earliest) - earliest + unlevelled;
  });
  return tail + most(spans) + 1;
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
      depth = most(
        own.map((key) => depths.get(key)!),
        own.length > 0 ? 0 : depth + 1,
      );
      deepest = Math.max(deepest, depth);
    }
  }
  return deepest;
}

/** `depth` is the most registers that a known value passes on its way from a generator. */
export function stepClocksOf(
  {
    partition,
    drafts,
    units,
    roster,
  }: {
    partition: Partition;
    drafts: readonly Draft[];
    units: readonly Unit[];
    roster: Roster;
  },
  {
    shiftOut,
    sweepClocks,
    initialises,
    depth,
  }: {
    shiftOut: boolean;
    sweepClocks: number;
    initialises: boolean;
    depth: number;
  },
): StepClocks {
  const wirings = units.flatMap((unit) => unit.wirings);
  const degrees = wirings.map(({ polynomial }) => polynomial?.[0] ?? 1);
  const flushes = units.map((unit) => flushOf(partition, unit));
  const unloaded = (segment: number): number =>
    drafts
      .flatMap(({ lastSegment, receivers }) => (lastSegment === segment ? receivers : []))
      .reduce((bits, cell) => bits + registerAt(roster, cell).width, 0);
  return {
    seedClocks: most(degrees, 1),
    flushClocks: most(flushes, initialises ? 1 : depth),
    unloadClocks: shiftOut ? most(drafts.map(({ lastSegment }) => unloaded(lastSegment))) : 0,
    sweepClocks,
    initialClocks: initialises ? seedingDepth(wirings) + depth + 1 : 0,
  };
}

function leastCommonMultiple(values: readonly number[]): number {
  let multiple = 1;
  while (values.some((value) => multiple % value !== 0)) multiple++;
  return multiple;
}

/** Gives each group's last segment what the segments before leave it short of. Inner groups come first. */
export function segmentsFor(groups: readonly TestGroup[], steps: StepClocks): Segment[] {
  const { seedClocks, flushClocks, unloadClocks, sweepClocks, initialClocks } = steps;
  const closing = Math.max(1, unloadClocks);
  const period = leastCommonMultiple(
    groups.flatMap(({ tests }) => tests.map(({ embedding }) => embedding.latency)),
  );
  const lengthFor = (clocks: number): number =>
    Math.ceil((Math.max(clocks, seedClocks + flushClocks + 1) + closing) / period) * period;
  const lengths = initialClocks > 0 ? [lengthFor(initialClocks)] : [];
  for (const { tests, firstSegment, lastSegment } of groups) {
    const needs = tests.map(({ embedding, patterns }) =>
      clocksForPatterns(steps, embedding, patterns),
    );
    const before = lengths.slice(firstSegment, lastSegment).reduce((a, b) => a + b, 0);
    const need = tests.length > 0 ? most(needs) : seedClocks + flushClocks + sweepClocks;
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
