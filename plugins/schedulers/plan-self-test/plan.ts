/** From a chosen design to the segments, generators and signature registers of its self-test. */
import type { ProgressReporter } from "../../../core/compute/atpg/job-pool.js";
import { primitivePolynomial } from "../../../core/compute/polynomials.js";
import { Random } from "../../../core/compute/random.js";
import { cellsOnPath, relationOf } from "../../../core/compute/self-test/conflicts.js";
import { wireRegisters, wireTests } from "../../../core/compute/self-test/generators.js";
import type { Wiring } from "../../../core/compute/self-test/generators.js";
import { addFunctions, functionsOf } from "../../../core/compute/self-test/roles.js";
import { scheduleTests, segmentsOf } from "../../../core/compute/self-test/schedule.js";
import { registerAt } from "../../../core/model/data-path.js";
import { clocksForPatterns, COMPRESS, GENERATE } from "../../../core/model/self-test.js";
import type {
  Partition,
  Segment,
  SelfTestDesign,
  SelfTestPlan,
  TestGroup,
} from "../../../core/model/self-test.js";
import { analysersOver, isConcurrent, lengthenSignatures } from "./analysers.js";
import type { Draft, Hardware } from "./analysers.js";
import { initialise } from "./initialise.js";
import type { Initialisation } from "./initialise.js";
import { seedUnit, unitsOf, withSeeds } from "./seeds.js";
import type { Frame, Unit } from "./seeds.js";

export interface PlanOptions {
  readonly signatureBits: number;
  readonly sweepClocks: number;
  readonly seeds: number;
  readonly shiftOut: boolean;
}

const SHORTEST_COUNTER = 7;
const SWEEP_TAPS = 4;

const most = (values: readonly number[], least = 0): number =>
  values.reduce((a, b) => Math.max(a, b), least);

/** The forest of the schedule, with segments counted from 1: segment 0 is kept for initialising. */
function draftsOf({ partition, embeddings }: SelfTestDesign): Draft[] {
  const schedule = scheduleTests(
    embeddings.map(({ patterns, latency }) => patterns * latency),
    (left, right) => relationOf(embeddings[left], embeddings[right]),
  );
  const segments = segmentsOf(schedule);
  const drafts = schedule.nodes.map((node, index): Draft => {
    const tests = node.tests.map((test) => embeddings[test]);
    const ends = tests.flatMap(({ paths }) =>
      paths.filter(({ direction }) => direction === "receive"),
    );
    return {
      tests,
      firstSegment: 1 + segments.findIndex(({ nodes }) => nodes.includes(index)),
      lastSegment: 1 + segments.findLastIndex(({ nodes }) => nodes.includes(index)),
      receivers: [...new Set(ends.map(({ end }) => end))],
      takesPartners: true,
      completeDegrees: tests
        .filter(({ strategy }) => strategy !== "pseudo-random")
        .flatMap((test) => wireTests(partition, [test]))
        .flatMap(({ polynomial }) => polynomial?.[0] ?? []),
    };
  });
  return drafts.sort((a, b) => a.lastSegment - b.lastSegment || b.firstSegment - a.firstSegment);
}

function initialisationOf(
  { partition, embeddings }: SelfTestDesign,
  { functions }: Hardware,
): Initialisation {
  const driven = new Map<number, Set<number>>();
  for (const { kernel, paths } of embeddings) {
    const { cells, inputs } = partition.kernels[kernel];
    const nets = inputs.flatMap((input, port) => (paths[port].created ? input.nets : []));
    if (nets.length > 0)
      for (const cell of cells) driven.set(cell, new Set([...(driven.get(cell) ?? []), ...nets]));
  }
  return initialise(
    partition.dataPath,
    (cell) => ((functions.get(cell) ?? 0) & GENERATE) !== 0,
    driven,
  );
}

/**
 * The sweep tests what no kernel's test does: the other inputs of switches, and registers on no
 * path. The boundary generates, selects change at random, and every analyser compresses.
 */
function sweepOf(
  design: SelfTestDesign,
  hardware: Hardware,
  segment: number,
): { draft: Draft; unit: Unit } | undefined {
  const { cells, functions } = hardware;
  const paths = design.embeddings.flatMap((embedding) => embedding.paths);
  const tested = new Set([
    ...design.partition.kernels.flatMap((kernel) => kernel.cells),
    ...paths.flatMap(cellsOnPath),
  ]);
  const drivers = new Set(
    paths.filter(({ direction }) => direction === "drive").map(({ end }) => end),
  );
  const having = (wanted: number): number[] =>
    [...cells.keys()].filter((cell) => (functions.get(cell) ?? 0) & wanted);
  const sources = having(GENERATE).filter(
    (cell) =>
      registerAt(hardware, cell).duty === "generate" ||
      !drivers.has(cell) ||
      isConcurrent(hardware, cell),
  );
  const isLeft = ({ kind }: (typeof cells)[number], index: number): boolean =>
    kind === "switch" ||
    (kind === "register" &&
      !tested.has(index) &&
      (functions.has(index) || registerAt(hardware, index).flipFlops.length > 0));
  if (!cells.some(isLeft) && sources.every((cell) => drivers.has(cell))) return undefined;
  const generating = new Set(sources);
  const receivers = having(COMPRESS).filter(
    (cell) => !generating.has(cell) || isConcurrent(hardware, cell),
  );
  const cone = new Map(sources.map((_, position) => [position, 0]));
  const wirings =
    sources.length > 0
      ? wireRegisters(hardware, sources, [cone], { kind: "plain", random: true, latencies: [] })
      : [];
  return {
    draft: {
      tests: [],
      firstSegment: segment,
      lastSegment: segment,
      receivers,
      takesPartners: false,
      completeDegrees: [],
    },
    unit: { tests: [], wirings },
  };
}

/** Clocks until every stage holds the generator's sequence, and a pattern has reached the analysers. */
function flushOf({ kernels }: Partition, { tests, wirings }: Unit): number {
  const tail = most(
    wirings.map(({ polynomial, stages }) => stages.length - (polynomial?.[0] ?? stages.length)),
  );
  const spans = tests.map(({ endClocks, kernel }) => {
    const { levelled, cones } = kernels[kernel];
    const unlevelled = levelled ? 0 : most(cones.flatMap((cone) => [...cone.values()]));
    return (
      most(endClocks, -Infinity) +
      most(
        endClocks.map((clock) => -clock),
        -Infinity,
      ) +
      unlevelled
    );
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

function leastCommonMultiple(values: readonly number[]): number {
  let multiple = 1;
  while (values.some((value) => multiple % value !== 0)) multiple++;
  return multiple;
}

/** Gives each group's last segment what the segments before leave it short of. Inner groups come first. */
function segmentsFor(
  groups: readonly TestGroup[],
  timing: Frame & { unloadClocks: number; sweepClocks: number; initialClocks: number },
): Segment[] {
  const { seedClocks, flushClocks, unloadClocks, sweepClocks, initialClocks } = timing;
  const closing = Math.max(1, unloadClocks);
  const period = leastCommonMultiple(
    groups.flatMap(({ tests }) => tests.map(({ embedding }) => embedding.latency)),
  );
  const lengthFor = (clocks: number): number =>
    Math.ceil((Math.max(clocks, seedClocks + flushClocks + 1) + closing) / period) * period;
  const lengths = initialClocks > 0 ? [lengthFor(initialClocks)] : [];
  for (const { tests, firstSegment, lastSegment } of groups) {
    const needs = tests.map(({ embedding, patterns }) =>
      clocksForPatterns(timing, embedding, patterns),
    );
    const before = lengths.slice(firstSegment, lastSegment).reduce((a, b) => a + b, 0);
    const need = tests.length > 0 ? most(needs) : seedClocks + flushClocks + sweepClocks;
    lengths[lastSegment] = Math.max(lengths[lastSegment] ?? 0, lengthFor(need - before));
  }
  let start = 0;
  return lengths.map((clocks, index) => {
    const group = groups.find(({ lastSegment }) => lastSegment === index);
    const purpose = !group ? "initialise" : group.tests.length > 0 ? "test" : "sweep";
    return { purpose, clocks, start: (start += clocks) - clocks };
  });
}

export async function planSelfTest(
  design: SelfTestDesign,
  options: PlanOptions,
  { seed, progress }: { seed: number; progress: ProgressReporter },
): Promise<SelfTestPlan> {
  const { partition, embeddings } = design;
  const hardware = {
    cells: [...partition.dataPath.cells],
    functions: functionsOf(partition.dataPath, embeddings),
  };
  const drafts = draftsOf(design);
  const units = drafts.map(({ tests }) => unitsOf(partition, tests));
  const start = initialisationOf(design, hardware);
  for (const cell of start.seeded) addFunctions(hardware.functions, cell, GENERATE);
  const sweep = sweepOf(design, hardware, (drafts.at(-1)?.lastSegment ?? 0) + 1);
  if (sweep) {
    drafts.push(sweep.draft);
    units.push([sweep.unit]);
  }
  const firstPartner = drafts.map(({ receivers }) => receivers.length);
  await lengthenSignatures(design, drafts, hardware, options.signatureBits);

  // A lone group uses every register, and flushes them all itself.
  const initialises = drafts.length > 1 || sweep !== undefined;
  const wirings = units.flat().flatMap((unit) => unit.wirings);
  const unloaded = (segment: number): number =>
    drafts
      .flatMap(({ lastSegment, receivers }) => (lastSegment === segment ? receivers : []))
      .reduce((bits, cell) => bits + registerAt(hardware, cell).width, 0);
  const timing = {
    seedClocks: most(
      wirings.map(({ polynomial }) => polynomial?.[0] ?? 1),
      1,
    ),
    flushClocks: most(
      units.flat().map((unit) => flushOf(partition, unit)),
      initialises ? 1 : start.depth,
    ),
    unloadClocks: options.shiftOut
      ? most(drafts.map(({ lastSegment }) => unloaded(lastSegment)))
      : 0,
    sweepClocks: options.sweepClocks,
    initialClocks: initialises ? seedingDepth(wirings) + start.depth + 1 : 0,
  };

  // The counter gives the seeds, on which the lengths depend that the counter must be able to count.
  const estimate = most(
    embeddings.map(({ patterns, latency }) => patterns * latency),
    sweep ? options.sweepClocks : 0,
  );
  for (
    let bits = Math.max(SHORTEST_COUNTER, Math.ceil(Math.log2(estimate + 2 * timing.seedClocks)));
    ;
    bits++
  ) {
    const random = new Random(seed, bits);
    const counter = { polynomial: primitivePolynomial(bits), start: random.bits(bits).with(0, 1) };
    const frame = { ...timing, counter };
    const groups: TestGroup[] = [];
    for (const [index, { receivers, firstSegment, lastSegment }] of drafts.entries()) {
      const seeded = [];
      for (const unit of units[index]) {
        if (unit.tests.length === 0)
          seeded.push({ tests: [], generators: withSeeds(unit.wirings, frame, random) });
        else
          seeded.push(
            await seedUnit(partition, unit, frame, { trials: options.seeds, random, progress }),
          );
      }
      groups.push({
        tests: seeded.flatMap(({ tests }) => tests),
        generators: seeded.flatMap(({ generators }) => generators),
        analysers: analysersOver(hardware, receivers),
        shifting: receivers.slice(firstPartner[index]),
        firstSegment: firstSegment - Number(!initialises),
        lastSegment: lastSegment - Number(!initialises),
      });
      await progress(index + 1, drafts.length, "groups seeded");
    }
    const segments = segmentsFor(groups, frame);
    if (segments.some(({ clocks }) => clocks >= 2 ** bits)) continue;
    const sweepTaps = (): number[] => {
      const taps = new Set<number>();
      while (taps.size < SWEEP_TAPS) taps.add(random.below(bits));
      return [...taps];
    };
    const switches = new Map(
      [...hardware.cells.keys()]
        .filter((cell) => hardware.cells[cell].kind === "switch")
        .map((cell) => [cell, { first: start.selects.get(cell) ?? 0, taps: sweepTaps() }]),
    );
    const { seedClocks, flushClocks, unloadClocks } = timing;
    const dataPath = { ...partition.dataPath, cells: hardware.cells };
    return {
      design,
      dataPath,
      functions: hardware.functions,
      groups,
      segments,
      seedClocks,
      flushClocks,
      unloadClocks,
      counter,
      switches,
    };
  }
}
