import {
  broadcastSources,
  claimsOf,
  coverTargets,
  portColumns,
  sortTargets,
} from "../../../core/compute/compression/broadcast.js";
import type { ShiftMode } from "../../../core/compute/compression/broadcast.js";
import { Draft } from "../../../core/compute/compression/draft.js";
import { flushBits, StepMaker } from "../../../core/compute/compression/step-maker.js";
import {
  separateObservations,
  tiedSources,
  viewOf,
  xorObservations,
} from "../../../core/compute/compression/views.js";
import type { Effort } from "../../../core/compute/atpg/effort.js";
import { FLUSH } from "../../../core/compute/program/scan-program.js";
import { Random } from "../../../core/compute/random.js";
import type { Resources } from "../../../core/compute/test-model/generate.js";
import type { TestModel } from "../../../core/compute/test-model/test-model.js";
import { chainsOf, longestChain } from "../../../core/model/architecture.js";
import type { Architecture } from "../../../core/model/architecture.js";
import { BLOCKED } from "../../../core/model/faults.js";
import type { FaultList } from "../../../core/model/faults.js";
import { chainColumns } from "../../../core/model/patterns.js";
import type { ShiftStep } from "../../../core/model/program.js";
import type { ScanAccess } from "../../../core/model/scan-access.js";

const TOP_UP_ROUNDS = 3;

export interface ForestTest {
  readonly draft: Draft;
  readonly faults: FaultList;
  readonly chainTestCycles: number;
  /** The faults that the XOR trees hid from the first patterns, and that later ones were made for. */
  readonly aliased: number;
}

/**
 * Patterns are first packed as if every flip-flop could be seen, since the XOR trees hide few errors
 * and would tie each fault to every cone in its tree. What they do hide is then aimed at through them.
 */
export async function scheduleForest(
  model: TestModel,
  architecture: Architecture,
  { scanOnly }: ScanAccess,
  effort: Effort,
  resources: Resources,
): Promise<ForestTest> {
  const maker = new StepMaker(model, architecture);
  const chains = chainsOf(architecture);
  const columns = chainColumns(architecture, model.outputs);
  const pathsAt = new Map<string, number[][]>(chains.map(({ scanOut }) => [scanOut, []]));
  chains.forEach(({ scanOut }, chain) => pathsAt.get(scanOut)!.push(columns[chain].toReversed()));
  const ports = separateObservations(portColumns(model, scanOnly));
  const apart = ports.concat(separateObservations(new Set(columns.flat())));
  const sources = broadcastSources(maker, architecture);
  const tied = viewOf(model.problem, sources, apart);
  const free = viewOf(model.problem, tiedSources(model.inputs.length), apart);
  const { status, blocked, ...sorted } = await sortTargets(model, free, tied, resources);
  // The plan keeps a test for every fault of the design, but not for each of the scan cells' own.
  for (const target of blocked) status[model.targetClass[target]] = BLOCKED;
  const testable = sorted.testable.filter(
    (target) => status[model.targetClass[target]] !== BLOCKED,
  );

  const levels = longestChain(architecture);
  const load = (draft: Draft, row: Uint8Array): ShiftStep =>
    maker.shift(maker.loadsOf(architecture, row, levels), pathsAt.keys(), [], draft.rows.length);
  const mode: ShiftMode = {
    apply: (draft, row) => [load(draft, row), maker.capture(row, [], draft.rows.length)],
    drain: (draft) => [
      { ...load(draft, new Uint8Array(model.inputs.length)), loadedPattern: undefined },
    ],
  };
  const draft = Draft.following(maker, testable);
  const random = new Random(resources.seed);
  const scanIns = [...new Set(chains.map(({ scanIn }) => scanIn))];
  // An XOR tree shows nothing until its longest path is full, so the flush comes twice.
  const flush = (): Uint8Array => {
    const bits = flushBits(2 * levels + FLUSH.length, random);
    bits.set(FLUSH, levels);
    return bits;
  };
  const flushes = new Map(scanIns.map((port) => [port, flush()]));
  draft.append([maker.pins.setup(), maker.shift(flushes, pathsAt.keys(), [])]);
  const chainTestCycles = draft.cycles;

  const { missed } = await coverTargets(
    draft,
    { view: tied, mode, effort },
    testable,
    1,
    resources,
  );
  const view = viewOf(
    model.problem,
    sources,
    ports.concat([...pathsAt.values()].flatMap(xorObservations)),
  );
  await coverTargets(draft, { view, mode, effort }, missed, TOP_UP_ROUNDS, resources);
  draft.append(mode.drain(draft));
  return { draft, faults: claimsOf(model, status), chainTestCycles, aliased: missed.length };
}
