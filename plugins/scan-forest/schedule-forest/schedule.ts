import {
  broadcastSources,
  claimsOf,
  coverTargets,
  Draft,
  FLUSH,
  flushBits,
  portColumns,
  separateObservations,
  sortTargets,
  StepMaker,
  tiedSources,
  viewOf,
  xorObservations,
} from "scanloom/sdk/atpg";
import type { Effort, ShiftMode } from "scanloom/sdk/atpg";
import type { TestModel } from "scanloom/sdk/circuit";
import { Random } from "scanloom/sdk/math";
import type { Resources } from "scanloom/sdk/plugin";
import { BLOCKED, chainColumns, chainsOf, longestChain } from "scanloom/sdk/test";
import type { Architecture, FaultList, ScanAccess, ShiftStep } from "scanloom/sdk/test";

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
