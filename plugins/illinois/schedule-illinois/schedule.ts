import {
  broadcastSources,
  claimsOf,
  coverTargets,
  Draft,
  fillerFor,
  FLUSH,
  flushBits,
  portColumns,
  separateObservations,
  sortTargets,
  StepMaker,
  tiedSources,
  untied,
  viewOf,
} from "scanloom/sdk/atpg";
import type { Approach, Effort, Filler, Observation, View } from "scanloom/sdk/atpg";
import { buildTestModel, doubtfulOutputs } from "scanloom/sdk/circuit";
import type { TestModel } from "scanloom/sdk/circuit";
import { withConstants } from "scanloom/sdk/hardware";
import { Random } from "scanloom/sdk/math";
import type { Netlist } from "scanloom/sdk/netlist";
import type { Resources } from "scanloom/sdk/plugin";
import { chainColumns, chainsOf, longestChain } from "scanloom/sdk/test";
import type { Architecture, Broadcast, FaultList } from "scanloom/sdk/test";
import { illinoisMode } from "./modes.js";

export interface IllinoisRequest {
  readonly netlist: Netlist;
  readonly architecture: Architecture;
  readonly broadcast: Broadcast;
  readonly scanOnly?: readonly string[];
  readonly effort: Effort;
  readonly fill: "random" | "low-power";
}

export interface IllinoisTest {
  readonly draft: Draft;
  readonly faults: FaultList;
  readonly chainTestCycles: number;
  readonly serialPatterns: number;
  /** The faults that the first patterns missed in the signature, and later ones were made for. */
  readonly aliased: number;
}

/** Rounds of new patterns for what the simulation of the program shows to be missed, in each mode. */
const TOP_UP_ROUNDS = 2;

/** A cell of a masked segment is hidden whenever another that comes out with it is unknown. */
function segmentObservations(
  model: TestModel,
  architecture: Architecture,
  masked: readonly number[],
): Observation[] {
  const doubtful = doubtfulOutputs(model.problem);
  const paths = chainColumns(architecture, model.outputs).map((columns) => columns.reverse());
  const unknowns = paths[0].map((_, cycle) =>
    masked.flatMap((chain) => paths[chain][cycle] ?? []).filter((column) => doubtful[column]),
  );
  return paths.flatMap((columns, chain) =>
    columns.map((column, cycle) => ({
      columns: [column],
      maskedBy: masked.includes(chain) ? unknowns[cycle] : undefined,
    })),
  );
}

/** Repeats the neighbouring bit along the first chain, which all the others follow. */
function quietFill(model: TestModel, architecture: Architecture, view: View): Filler {
  const fill = fillerFor("low-power", model.inputs, architecture);
  return (cube, original) => {
    const filled = fill(untied(view, cube), untied(view, original));
    const pattern = cube.slice();
    view.sourceOf.forEach((source, column) => (pattern[source] = filled[column]));
    return pattern;
  };
}

/**
 * The serial patterns come first: they detect much by chance, and the last of them is unloaded
 * by a broadcast shift.
 */
export async function scheduleIllinois(
  { netlist, architecture, broadcast, scanOnly, effort, fill }: IllinoisRequest,
  resources: Resources,
): Promise<IllinoisTest> {
  const { serialPort, serial: chain, mask } = broadcast;
  const protocol = withConstants(architecture.protocol, [[serialPort, 0]]);
  const model = buildTestModel(netlist, { ...architecture, protocol }, "none");
  const maker = new StepMaker(model, architecture);
  const ports = separateObservations(portColumns(model, scanOnly));
  const approachOf = (
    chains: Architecture,
    sources: Int32Array,
    masked: readonly number[],
  ): Approach => {
    const view = viewOf(
      model.problem,
      sources,
      ports.concat(segmentObservations(model, chains, masked)),
    );
    const filler = fill === "low-power" ? quietFill(model, chains, view) : undefined;
    return { view, mode: illinoisMode(maker, chains, broadcast), effort, fill: filler };
  };
  const serial = approachOf(chain, tiedSources(model.inputs.length), []);
  const shared = approachOf(
    architecture,
    broadcastSources(maker, architecture),
    mask?.chains ?? [],
  );
  const { testable, blocked, status } = await sortTargets(
    model,
    serial.view,
    shared.view,
    resources,
  );

  const draft = Draft.following(maker, testable);
  const [{ scanIn, scanOut }] = chainsOf(chain);
  const flush = flushBits(longestChain(chain) + FLUSH.length, new Random(resources.seed));
  draft.append([
    maker.pins.setup(),
    maker.shift(new Map([[scanIn, flush]]), [scanOut], [[serialPort, 1]]),
  ]);
  const chainTestCycles = draft.cycles;

  const opening = await coverTargets(draft, serial, blocked, 1, resources);
  const first = await coverTargets(draft, shared, opening.missed, 1, resources);
  const { missed } = await coverTargets(draft, shared, first.missed, TOP_UP_ROUNDS, resources);
  draft.append(shared.mode.drain(draft));
  const closing = await coverTargets(draft, serial, missed, TOP_UP_ROUNDS, resources);
  if (closing.patterns > 0) draft.append(serial.mode.drain(draft));
  return {
    draft,
    faults: claimsOf(model, status),
    chainTestCycles,
    serialPatterns: opening.patterns + closing.patterns,
    aliased: first.missed.length,
  };
}
