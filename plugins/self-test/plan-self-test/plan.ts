/** From a chosen design to the segments, generators and signature registers of its self-test. */
import { primitivePolynomial, Random } from "scanloom/sdk/math";
import type { ProgressReporter } from "scanloom/sdk/plugin";
import { addFunctions, functionsOf } from "../model/roles.js";
import { GENERATE } from "../model/self-test.js";
import type { SelfTestDesign, SelfTestPlan, TestGroup } from "../model/self-test.js";
import { analysersOver, lengthenSignatures } from "./analysers.js";
import { segmentsFor, stepClocksOf } from "./clocks.js";
import { draftsOf, sweepOf } from "./drafts.js";
import type { Roster } from "./drafts.js";
import { initialisationOf } from "./initialise.js";
import type { Initialisation } from "./initialise.js";
import { seedUnit, unitsOf } from "./seeds.js";

export interface PlanOptions {
  readonly signatureBits: number;
  readonly sweepClocks: number;
  readonly seeds: number;
  readonly shiftOut: boolean;
}

const SHORTEST_COUNTER = 7;
const SWEEP_TAPS = 4;

function switchesOf(
  { cells }: Roster,
  { selects }: Initialisation,
  counterBits: number,
  random: Random,
): SelfTestPlan["switches"] {
  const sweepTaps = (): number[] => {
    const taps = new Set<number>();
    while (taps.size < SWEEP_TAPS) taps.add(random.below(counterBits));
    return [...taps];
  };
  return new Map(
    [...cells.keys()]
      .filter((cell) => cells[cell].kind === "switch")
      .map((cell) => [cell, { first: selects.get(cell) ?? 0, taps: sweepTaps() }]),
  );
}

export async function planSelfTest(
  design: SelfTestDesign,
  options: PlanOptions,
  { seed, progress }: { seed: number; progress: ProgressReporter },
): Promise<SelfTestPlan> {
  const { partition, embeddings } = design;
  const roster = {
    cells: [...partition.dataPath.cells],
    functions: functionsOf(partition.dataPath, embeddings),
  };
  const drafts = draftsOf(design);
  const units = drafts.map(({ tests }) => unitsOf(partition, tests));
  const start = initialisationOf(design, roster);
  for (const cell of start.seeded) addFunctions(roster.functions, cell, GENERATE);
  const sweep = sweepOf(design, roster, (drafts.at(-1)?.lastSegment ?? 0) + 1);
  if (sweep) {
    drafts.push(sweep.draft);
    units.push([sweep.unit]);
  }
  const firstPartner = drafts.map(({ receivers }) => receivers.length);
  await lengthenSignatures(design, drafts, roster, options.signatureBits);

  // A lone group uses every register, and flushes them all itself.
  const initialises = drafts.length > 1 || sweep !== undefined;
  const steps = stepClocksOf(
    { partition, drafts, units: units.flat(), roster },
    { ...options, initialises, depth: start.depth },
  );

  // The counter gives the seeds, on which the lengths depend that the counter must be able to count.
  const estimate = embeddings.reduce(
    (longest, { patterns, latency }) => Math.max(longest, patterns * latency),
    sweep ? options.sweepClocks : 0,
  );
  const fewestBits = Math.ceil(Math.log2(estimate + 2 * steps.seedClocks));
  for (let bits = Math.max(SHORTEST_COUNTER, fewestBits); ; bits++) {
    const random = new Random(seed, bits);
    const counter = { polynomial: primitivePolynomial(bits), start: random.bits(bits).with(0, 1) };
    const seeding = { ...steps, counter };
    const search = { trials: options.seeds, random, progress };
    const groups: TestGroup[] = [];
    for (const [index, { receivers, firstSegment, lastSegment }] of drafts.entries()) {
      const seeded = [];
      for (const unit of units[index])
        seeded.push(await seedUnit(partition, unit, seeding, search));
      groups.push({
        tests: seeded.flatMap(({ tests }) => tests),
        generators: seeded.flatMap(({ generators }) => generators),
        analysers: analysersOver(roster, receivers),
        shifting: receivers.slice(firstPartner[index]),
        firstSegment: firstSegment - Number(!initialises),
        lastSegment: lastSegment - Number(!initialises),
      });
      await progress(index + 1, drafts.length, "groups seeded");
    }
    const segments = segmentsFor(groups, steps);
    if (segments.some(({ clocks }) => clocks >= 2 ** bits)) continue;
    const { seedClocks, flushClocks, unloadClocks } = steps;
    const dataPath = { ...partition.dataPath, cells: roster.cells };
    return {
      design,
      dataPath,
      functions: roster.functions,
      groups,
      segments,
      seedClocks,
      flushClocks,
      unloadClocks,
      counter,
      switches: switchesOf(roster, start, bits, random),
    };
  }
}
