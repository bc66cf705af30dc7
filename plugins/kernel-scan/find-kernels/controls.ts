/**
 * A synchronous reset or an enable that reaches many registers joins their clouds, unless it is held.
 * It may come from a port, or from flip-flops, which are then Gupta's control scan path.
 */
import { fanoutOf } from "scanloom/sdk/circuit";
import { mostOf } from "scanloom/sdk/math";
import type { Bit } from "scanloom/sdk/netlist";
import type { Cones } from "./cones.js";
import { cloudsOf, type Survey } from "./partition.js";
import type { Words } from "./table.js";
import type { HeldInputs } from "./view.js";

const MAXIMUM_PORTS = 4;
const MAXIMUM_FLIP_FLOPS = 24;
/** A wider register is taken to hold data. */
const WIDEST_CONTROL = 4;
const MINIMUM_LOADS = 8;
/** A select may be decoded in so many gates that are no buffers. */
const DECODER_LEVELS = 3;
/** Holding is worth a try if no cloud then has more than this share of the former largest. */
const LARGEST_SHARE = 0.8;
/** What the holds stop needs patterns of the whole design, so this share of the gates must be left. */
const WORKING_SHARE = 0.5;

/**
 * The most gates that read one signal, seen through buffers and inverters: an input, or one within
 * `levels` gates of it.
 */
function loadsOf(cones: Cones, signal: number, levels: number): number {
  const { problem } = cones.view;
  const { start, edges, edgeGate } = fanoutOf(problem.circuit);
  const { faninStart } = problem.circuit;
  const [copies, readers] = [[signal], [] as number[]];
  for (const gate of copies) {
    for (const edge of edges.subarray(start[gate], start[gate + 1])) {
      const reader = edgeGate[edge];
      (faninStart[reader + 1] - faninStart[reader] === 1 ? copies : readers).push(reader);
    }
  }
  if (levels === 0 || readers.length >= MINIMUM_LOADS * MINIMUM_LOADS) return readers.length;
  return Math.max(
    readers.length,
    mostOf(readers, (reader) => loadsOf(cones, reader, levels - 1)),
  );
}

function busiest(cones: Cones, inputs: readonly number[], levels: number): number[] {
  const { held, problem } = cones.view;
  return inputs
    .filter((input) => !held.has(input))
    .map((input) => ({ input, loads: loadsOf(cones, problem.inputs[input], levels) }))
    .filter(({ loads }) => loads >= MINIMUM_LOADS)
    .sort((a, b) => b.loads - a.loads)
    .map(({ input }) => input);
}

function gatesAtWork({ cones }: Survey, held: HeldInputs): number {
  return cones.gatesOf({ outputs: cones.view.observed, held }).length;
}

/** The view's holds, with those of the `controls` that part any cloud. */
function partingHolds(survey: Survey, controls: readonly number[]): HeldInputs {
  let { held } = survey.cones.view;
  for (const input of controls) {
    // The level that leaves more logic at work is the one that neither resets nor stops.
    const [low, high] = ([0, 1] as Bit[]).map((value) => new Map([...held, [input, value]]));
    held = gatesAtWork(survey, high) > gatesAtWork(survey, low) ? high : low;
  }
  const count = cloudsOf(survey, held).length;
  for (const input of controls.toReversed()) {
    const released = new Map([...held].filter(([each]) => each !== input));
    if (cloudsOf(survey, released).length >= count) held = released;
  }
  return held;
}

/** The holds that are worth a try: of ports alone, and of ports and flip-flops. */
export function holdingControls(survey: Survey, words: Words): HeldInputs[] {
  const { cones } = survey;
  const { inputs, held: given } = cones.view;
  const narrow = (width: number, isWanted: (input: number) => boolean): number[] =>
    [...inputs.keys()].filter((at) => isWanted(at) && words.widthOf(inputs[at]) <= width);
  const isPort = (input: number): boolean => inputs[input].kind === "port";
  const ports = busiest(cones, narrow(1, isPort), 0).slice(0, MAXIMUM_PORTS);
  const decoded = [
    ...narrow(1, isPort),
    ...narrow(WIDEST_CONTROL, (at) => cones.isLoadedAlone(at)),
  ];
  const controls = busiest(cones, decoded, DECODER_LEVELS).slice(0, MAXIMUM_FLIP_FLOPS);

  const found: HeldInputs[] = [];
  const gates = (held: HeldInputs): number => cloudsOf(survey, held)[0]?.gates ?? 0;
  const outputs = (held: HeldInputs): number => cloudsOf(survey, held)[0]?.outputs.length ?? 0;
  const parts = (held: HeldInputs): boolean =>
    [gates, outputs].some((size) => size(held) < LARGEST_SHARE * size(found.at(-1) ?? given));
  if (ports.length > 0) {
    const held = partingHolds(survey, ports);
    if (parts(held)) found.push(held);
  }
  if (!controls.every(isPort)) {
    const held = partingHolds(survey, [...new Set([...ports, ...controls])]);
    const works = gatesAtWork(survey, held) >= WORKING_SHARE * gatesAtWork(survey, given);
    if (works && parts(held)) found.push(held);
  }
  return found;
}
