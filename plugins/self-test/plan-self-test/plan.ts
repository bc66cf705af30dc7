/** From a chosen design to the segments, generators and signature registers of its self-test. */
import { mostOf, primitivePolynomial, Random } from "scanloom/sdk/math";
import type { Bit } from "scanloom/sdk/netlist";
import type { ProgressReporter } from "scanloom/sdk/plugin";
import { selfFeeding } from "../design/macros.js";
import { functionsOf } from "../model/roles.js";
import { isFed, lengthOf } from "../model/self-test.js";
import type { SelfTestDesign, SelfTestPlan, TestGroup } from "../model/self-test.js";
import { indexesWhere } from "../numbers.js";
import { analysersOver, lengthenSignatures } from "./analysers.js";
import { segmentsFor, stepClocksOf } from "./clocks.js";
import { draftsOf, sweepOf } from "./drafts.js";
import { initialise } from "./initialise.js";
import { seedUnit } from "./seeds.js";

export interface PlanOptions {
  readonly signatureBits: number;
  readonly sweepClocks: number;
  readonly seeds: number;
  readonly shiftOut: boolean;
}

const SHORTEST_COUNTER = 7;
const SWEEP_TAPS = 4;

function sweepTaps(counterBits: number, random: Random): number[] {
  const taps = new Set<number>();
  while (taps.size < SWEEP_TAPS) taps.add(random.below(counterBits));
  return [...taps];
}

export async function planSelfTest(
  design: SelfTestDesign,
  options: PlanOptions,
  { seed, progress }: { seed: number; progress: ProgressReporter },
): Promise<SelfTestPlan> {
  const { partition, embeddings } = design;
  const cells = [...partition.dataPath.cells];
  const functions = functionsOf(partition.dataPath, embeddings);
  const roster = { cells, functions };
  const drafts = draftsOf(design);
  const { selects, depth } = initialise(design, functions);
  const sweep = sweepOf(design, roster, (drafts.at(-1)?.lastSegment ?? 0) + 1);
  if (sweep) drafts.push(sweep);
  const firstPartner = drafts.map(({ receivers }) => receivers.length);
  await lengthenSignatures(design, drafts, roster, options.signatureBits);

  const looping = new Set(embeddings.flatMap(selfFeeding));

  const steps = stepClocksOf(partition, drafts, roster, depth, options);
  const { seedClocks, flushClocks, unloadClocks } = steps;
  const unusedSegments = Number(steps.initialClocks === 0);

  // The counter gives the seeds, on which the lengths depend that the counter must be able to count.
  const estimate = Math.max(mostOf(embeddings, lengthOf), sweep ? options.sweepClocks : 0);
  const fewestBits = Math.ceil(Math.log2(estimate + 2 * seedClocks));
  for (let bits = Math.max(SHORTEST_COUNTER, fewestBits); ; bits++) {
    const random = new Random(seed, bits);
    const counter = { polynomial: primitivePolynomial(bits), start: random.bits(bits).with(0, 1) };
    const seeding = { seedClocks, flushClocks, unloadClocks, counter };
    const search = { trials: options.seeds, random, progress };
    const groups: TestGroup[] = [];
    for (const [
      index,
      { tests, units, receivers, firstSegment, lastSegment },
    ] of drafts.entries()) {
      const seeded = [];
      for (const unit of units) seeded.push(await seedUnit(partition, unit, seeding, search));
      groups.push({
        tests: seeded.flatMap((trial) => trial.tests),
        generators: seeded.flatMap(({ generators }) => generators),
        analysers: analysersOver(roster, receivers, looping).map((each) =>
          tests.some(isFed) ? { ...each, stirred: true } : each,
        ),
        shifting: receivers.slice(firstPartner[index]),
        firstSegment: firstSegment - unusedSegments,
        lastSegment: lastSegment - unusedSegments,
      });
      await progress(index + 1, drafts.length, "groups seeded");
    }
    const segments = segmentsFor(groups, steps);
    if (segments.some(({ clocks }) => clocks >= 2 ** bits)) continue;
    const switches = new Map<number, { first: Bit; taps: number[] }>();
    for (const cell of indexesWhere(cells, ({ kind }) => kind === "switch"))
      switches.set(cell, { first: selects.get(cell) ?? 0, taps: sweepTaps(bits, random) });
    const dataPath = { ...partition.dataPath, cells };
    return { design, dataPath, functions, groups, segments, ...seeding, switches };
  }
}
